import type { Context } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';

const SECONDS_PER_DAY = 86_400;

/** The session's cookie, and the cookie that marks a browser as having signed in before, for the sign-in limit. */
type CookieName = 'tentpost-session' | 'tentpost-browser';

export function readCookie(c: Context, name: CookieName): string | undefined {
  return getCookie(c, name, chooseCookiePrefix(c));
}

/**
 * Sets a cookie, or removes it if `days` is 0. `SameSite` is `Lax` rather than `Strict`, because an app that asks for
 * authorization sends the owner here from another site.
 */
export function writeCookie(c: Context, name: CookieName, value: string, days: number): void {
  setCookie(c, name, value, {
    path: '/',
    httpOnly: true,
    sameSite: 'Lax',
    maxAge: days * SECONDS_PER_DAY,
    prefix: chooseCookiePrefix(c),
  });
}

/** Chooses the `__Host-` prefix on https, which restricts a cookie to https and stops a subdomain from setting it. */
function chooseCookiePrefix(c: Context): 'host' | undefined {
  return c.req.url.startsWith('https:') ? 'host' : undefined;
}
