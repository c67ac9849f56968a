import { type Context, Hono } from 'hono';
import { html } from 'hono/html';
import type { Attempts } from './attempts.ts';
import { SIGN_IN_PATH } from './context.ts';
import { readCookie, writeCookie } from './cookies.ts';
import { fieldOf, returnPathOf } from './forms.ts';
import { type Page, publicPage } from './layout.ts';
import type { Password } from './password.ts';
import { SESSION_DAYS, type Sessions } from './sessions.ts';
import { shield } from './shield.ts';

/** What signing in needs. These exist only if a password is configured. */
export interface Lock {
  password: Password;
  attempts: Attempts;
  sessions: Sessions;
}

const BROWSER_DAYS = 365;

/** Creates the routes of the sign-in form. Without `services`, they show how to set a password instead. */
export function signInRoutes(lock: Lock | undefined): Hono {
  const routes = new Hono();
  routes.use(SIGN_IN_PATH, async (c, next) => (await shield(c)) ?? next());
  if (!lock) return routes.all(SIGN_IN_PATH, noPasswordPage);
  const { password, attempts, sessions } = lock;

  routes.get(SIGN_IN_PATH, (c) => signInPage(c, returnPathOf(c, c.req.query('next'))));
  routes.post(SIGN_IN_PATH, async (c) => {
    const next = returnPathOf(c, await fieldOf(c, 'next'));
    const mark = readCookie(c, 'tentpost-browser');
    const waitMs = await attempts.spend(mark);
    if (waitMs > 0) {
      c.header('retry-after', String(Math.ceil(waitMs / 1000)));
      const fix = `Try again in ${Math.ceil(waitMs / 60_000)} min, or in a browser that has signed in before.`;
      return signInPage(c, next, { status: 429, notice: { text: 'Too many wrong passwords were tried.', fix } });
    }
    if (!(await password.matches(await fieldOf(c, 'password')))) {
      const notice = { text: 'That is not the password.', fix: 'It is the value of TENTPOST_PASSWORD on the server.' };
      return signInPage(c, next, { status: 403, notice });
    }
    await attempts.refund(mark);
    writeCookie(c, 'tentpost-session', await sessions.begin(), SESSION_DAYS);
    writeCookie(c, 'tentpost-browser', attempts.newMark(), BROWSER_DAYS);
    return c.redirect(next, 303);
  });
  return routes;
}

function signInPage(c: Context, next: string, outcome: Pick<Page, 'status' | 'notice'> = {}): Promise<Response> {
  const body = html`<form class="card" method="post" action="${SIGN_IN_PATH}">
    <input type="hidden" name="next" value="${next}">
    <label for="password">Password</label>
    <div class="entry">
      <input id="password" name="password" type="password" autocomplete="current-password" required autofocus>
      <button class="primary">Sign in</button>
    </div>
  </form>`;
  return publicPage(c, { title: 'Sign in', body, ...outcome });
}

function noPasswordPage(c: Context): Promise<Response> {
  const body = html`<div class="card">
    <p>Nobody can sign in until there is a password. Set <code>TENTPOST_PASSWORD</code> in the companion's
    environment, and restart it:</p>
    <pre>TENTPOST_PASSWORD='…' tentpost serve</pre>
  </div>`;
  return publicPage(c, { title: 'No password is set', body, status: 403 });
}
