import type { Hono, MiddlewareHandler } from 'hono';
import type { Core } from '../../core/core.ts';
import { isSameSecret } from '../../core/same-secret.ts';
import { type OwnerContext, type OwnerEnv, SIGN_IN_PATH, SIGN_OUT_PATH } from './context.ts';
import { readCookie, writeCookie } from './cookies.ts';
import { currentPath, readField } from './forms.ts';
import { OwnerPassword } from './password.ts';
import { guardOwnerRequest, isReadOnlyRequest, renderForbidden } from './request-guard.ts';
import { OwnerSessionStore } from './sessions.ts';
import { createSignInRoutes, type SignInServices } from './sign-in.ts';
import { SignInLimiter } from './sign-in-limiter.ts';

/** Authentication of the blog's owner, for the admin pages and the pages on which apps are authorized. */
export interface OwnerAuth {
  /** The routes for signing in and out, with their full paths. */
  routes: Hono;
  /**
   * Middleware that restricts any route of the companion to the owner. It sets the security headers, redirects a
   * visitor without a session to sign in and then back, and accepts only forms with the CSRF token from `renderForm`.
   */
  requireOwner: MiddlewareHandler<OwnerEnv>;
}

/** Sets up the owner's authentication. Without a password, nobody can sign in. */
export async function createOwnerAuth(core: Core, password: string | undefined): Promise<OwnerAuth> {
  return buildOwnerAuth(
    password ? createSignInServices(core, await OwnerPassword.initialize(core, password)) : undefined,
  );
}

function createSignInServices({ database }: Core, password: OwnerPassword): SignInServices {
  return {
    password,
    limiter: new SignInLimiter(database, password),
    sessions: new OwnerSessionStore(database, password),
  };
}

function buildOwnerAuth(services: SignInServices | undefined): OwnerAuth {
  const requireOwner: OwnerAuth['requireOwner'] = async (c, next) => {
    // The guard sets the security headers, and refuses a script's fetch, a frame, or a form from another origin.
    const rejection = await guardOwnerRequest(c);
    if (rejection) return rejection;
    const session = await services?.sessions.find(readCookie(c, 'tentpost-session') ?? '');
    if (!session) {
      // A POST cannot be repeated after signing in, so the owner returns to the page in the form's hidden field `back`.
      const returnPath = isReadOnlyRequest(c) ? currentPath(c) : await readField(c, 'back');
      return c.redirect(`${SIGN_IN_PATH}?${new URLSearchParams({ next: returnPath })}`, 303);
    }
    if (!isReadOnlyRequest(c) && !isSameSecret(await readField(c, 'csrf'), session.csrfToken)) {
      return renderForbidden(c, 'That form is not from this session.', 'Go back, reload the page and try again.');
    }
    c.set('session', session);
    return next();
  };
  return { routes: createSignInRoutes(services).post(SIGN_OUT_PATH, requireOwner, signOut), requireOwner };
}

async function signOut(c: OwnerContext): Promise<Response> {
  await c.var.session.end();
  const daysToKeep = 0;
  writeCookie(c, 'tentpost-session', '', daysToKeep);
  return c.redirect(SIGN_IN_PATH, 303);
}
