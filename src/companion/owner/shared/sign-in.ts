import { type Context, Hono } from 'hono';
import { html } from 'hono/html';
import { SIGN_IN_PATH } from './context.ts';
import { readCookie, writeCookie } from './cookies.ts';
import { readField, toSafeReturnPath } from './forms.ts';
import { type OwnerPageOptions, renderPublicPage } from './layout.ts';
import type { OwnerPassword } from './password.ts';
import { guardOwnerRequest } from './request-guard.ts';
import { type OwnerSessionStore, SESSION_DAYS } from './sessions.ts';
import type { SignInLimiter } from './sign-in-limiter.ts';

/** What signing in needs. These exist only if a password is configured. */
export interface SignInServices {
  password: OwnerPassword;
  limiter: SignInLimiter;
  sessions: OwnerSessionStore;
}

/** How long a browser remembers that it has signed in, which gives it its own allowance of password attempts. */
const BROWSER_COOKIE_DAYS = 365;

/** Creates the routes of the sign-in form. Without `services`, they show how to set a password instead. */
export function createSignInRoutes(services: SignInServices | undefined): Hono {
  const routes = new Hono();
  // The guard sets the security headers, and refuses a script's fetch, a frame, or a form from another origin.
  routes.use(SIGN_IN_PATH, async (c, next) => (await guardOwnerRequest(c)) ?? next());
  if (!services) return routes.all(SIGN_IN_PATH, renderNoPasswordPage);
  const { password, limiter, sessions } = services;

  routes.get(SIGN_IN_PATH, (c) => renderSignInPage(c, toSafeReturnPath(c, c.req.query('next'))));
  routes.post(SIGN_IN_PATH, async (c) => {
    const next = toSafeReturnPath(c, await readField(c, 'next'));
    const browserToken = readCookie(c, 'tentpost-browser');
    const waitMs = await limiter.recordAttempt(browserToken);
    if (waitMs > 0) {
      const waitSeconds = Math.ceil(waitMs / 1000);
      c.header('retry-after', String(waitSeconds));
      const fix = `Try again in ${Math.ceil(waitSeconds / 60)} min, or in a browser that has signed in before.`;
      return renderSignInPage(c, next, { status: 429, notice: { text: 'Too many wrong passwords were tried.', fix } });
    }
    if (!(await password.matches(await readField(c, 'password')))) {
      const notice = { text: 'That is not the password.', fix: 'It is the value of TENTPOST_PASSWORD on the server.' };
      return renderSignInPage(c, next, { status: 403, notice });
    }
    // Every attempt is counted in advance, so a correct one is taken back and only failures count towards the limit.
    await limiter.refundAttempt(browserToken);
    writeCookie(c, 'tentpost-session', await sessions.create(), SESSION_DAYS);
    writeCookie(c, 'tentpost-browser', limiter.createBrowserToken(), BROWSER_COOKIE_DAYS);
    return c.redirect(next, 303);
  });
  return routes;
}

function renderSignInPage(
  c: Context,
  next: string,
  outcome: Pick<OwnerPageOptions, 'status' | 'notice'> = {},
): Promise<Response> {
  const body = html`<form class="card" method="post" action="${SIGN_IN_PATH}">
    <input type="hidden" name="next" value="${next}">
    <label for="password">Password</label>
    <div class="entry">
      <input id="password" name="password" type="password" autocomplete="current-password" required autofocus>
      <button class="primary">Sign in</button>
    </div>
  </form>`;
  return renderPublicPage(c, { title: 'Sign in', body, ...outcome });
}

function renderNoPasswordPage(c: Context): Promise<Response> {
  const body = html`<div class="card">
    <p>Nobody can sign in until there is a password. Set <code>TENTPOST_PASSWORD</code> in the companion's
    environment, and restart it:</p>
    <pre>TENTPOST_PASSWORD='…' tentpost serve</pre>
  </div>`;
  return renderPublicPage(c, { title: 'No password is set', body, status: 403 });
}
