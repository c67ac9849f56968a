import type { Context } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';

type Name = 'tentpost-session' | 'tentpost-browser';

export function readCookie(c: Context, name: Name): string | undefined {
  return getCookie(c, name, prefixFor(c));
}

/** With 0 days it is removed. `Lax`, since an app sends the owner here from another site. */
export function writeCookie(c: Context, name: Name, value: string, days: number): void {
  setCookie(c, name, value, {
    path: '/',
    httpOnly: true,
    sameSite: 'Lax',
    maxAge: days * 86_400,
    prefix: prefixFor(c),
  });
}

/** `__Host-` keeps a cookie to https, and stops a neighbouring subdomain from planting one. */
function prefixFor(c: Context): 'host' | undefined {
  return c.req.url.startsWith('https:') ? 'host' : undefined;
}
