import type { Context } from 'hono';
import type { html } from 'hono/html';
import type { Session } from './sessions.ts';

/** HTML from Hono's `html` template tag, which escapes the values that are put into it. */
// The types and paths that all pages for the blog's owner share.

export type Html = ReturnType<typeof html>;

export interface MenuItem {
  title: string;
  path: string;
  /** How many items in that section need the owner's attention. */
  waiting?: number;
}

/** The Hono variables of a route behind the `requireOwner` middleware. Only the admin pages have a `menu`. */
export interface OwnerEnv {
  Variables: { session: Session; menu?: () => Promise<MenuItem[]> };
}

export type OwnerContext = Context<OwnerEnv>;

export const HOME_PATH = '/admin';
export const SIGN_IN_PATH = '/admin/sign-in';
export const SIGN_OUT_PATH = '/admin/sign-out';
