import type { Context } from 'hono';
import type { html } from 'hono/html';
import type { OwnerSession } from './sessions.ts';

// The types and paths that all pages for the blog's owner share.

/** HTML from Hono's `html` template tag, which escapes the values that are put into it. */
export type Html = ReturnType<typeof html>;

export interface MenuItem {
  title: string;
  path: string;
  /** How many items in that section need the owner's attention. */
  pendingCount?: number;
}

/** The Hono variables of a route behind the `requireOwner` middleware. Only the admin pages have a `menu`. */
export interface OwnerEnv {
  Variables: { session: OwnerSession; menu?: () => Promise<MenuItem[]> };
}

export type OwnerContext = Context<OwnerEnv>;

export const ADMIN_HOME_PATH = '/admin';
export const SIGN_IN_PATH = '/admin/sign-in';
export const SIGN_OUT_PATH = '/admin/sign-out';
