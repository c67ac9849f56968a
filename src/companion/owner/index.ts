import type { Hono, MiddlewareHandler } from 'hono';
import type { Core } from '../core/core.ts';
import { isSameSecret } from '../core/same-secret.ts';
import { Attempts } from './attempts.ts';
import { type OwnerContext, type OwnerEnv, SIGN_IN_PATH, SIGN_OUT_PATH } from './context.ts';
import { readCookie, writeCookie } from './cookies.ts';
import { fieldOf, hereOf } from './forms.ts';
import { Password } from './password.ts';
import { Sessions } from './sessions.ts';
import { isReading, refuse, shield } from './shield.ts';
import { type Lock, signInRoutes } from './sign-in.ts';

/** Authentication of the blog's owner, for the admin pages and the pages on which apps are authorized. */
export interface Owner {
  /** The routes for signing in and out, with their full paths. */
  routes: Hono;
  /**
   * Middleware that restricts any route of the companion to the owner. It sets the security headers, redirects a
   * visitor without a session to sign in and then back, and accepts only forms with the CSRF token from `renderForm`.
   */
  requireOwner: MiddlewareHandler<OwnerEnv>;
}

/** Sets up the owner's authentication. Without a password, nobody can sign in. */
export async function openOwner(core: Core, password: string | undefined): Promise<Owner> {
  return ownerWith(password ? lockOf(core, await Password.adopt(core, password)) : undefined);
}

function lockOf({ database }: Core, password: Password): Lock {
  return { password, attempts: new Attempts(database, password), sessions: new Sessions(database, password) };
}

function ownerWith(lock: Lock | undefined): Owner {
  const requireOwner: Owner['requireOwner'] = async (c, next) => {
    const refusal = await shield(c);
    if (refusal) return refusal;
    const session = await lock?.sessions.find(readCookie(c, 'tentpost-session') ?? '');
    if (!session) {
      const wanted = isReading(c) ? hereOf(c) : await fieldOf(c, 'back');
      return c.redirect(`${SIGN_IN_PATH}?${new URLSearchParams({ next: wanted })}`, 303);
    }
    if (!isReading(c) && !isSameSecret(await fieldOf(c, 'csrf'), session.csrfToken)) {
      return refuse(c, 'That form is not from this session.', 'Go back, reload the page and try again.');
    }
    c.set('session', session);
    return next();
  };
  return { routes: signInRoutes(lock).post(SIGN_OUT_PATH, requireOwner, signOut), requireOwner };
}

async function signOut(c: OwnerContext): Promise<Response> {
  await c.var.session.end();
  writeCookie(c, 'tentpost-session', '', 0);
  return c.redirect(SIGN_IN_PATH, 303);
}
