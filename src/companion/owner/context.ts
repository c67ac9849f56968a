import type { Context } from 'hono';
import type { html } from 'hono/html';
import type { Session } from './sessions.ts';

export type Html = ReturnType<typeof html>;

export interface MenuItem {
  title: string;
  path: string;
  /** How many things there want the owner's attention. */
  waiting?: number;
}

/** What a route behind `requireOwner` has. */
export interface OwnerEnv {
  Variables: { session: Session; menu?: () => Promise<MenuItem[]> };
}

export type OwnerContext = Context<OwnerEnv>;

export const HOME_PATH = '/admin';
export const SIGN_IN_PATH = '/admin/sign-in';
export const SIGN_OUT_PATH = '/admin/sign-out';
