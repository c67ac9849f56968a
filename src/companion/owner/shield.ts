import { hash } from 'node:crypto';
import type { Context } from 'hono';
import { HOME_PATH } from './context.ts';
import { publicPage } from './layout.ts';
import { STYLES } from './styles.ts';

const HEADERS = {
  // `form-action` is left out, because browsers apply it to redirects too, and a consent form redirects to the app.
  'content-security-policy': [
    "default-src 'none'",
    `style-src 'sha256-${hash('sha256', STYLES, 'base64')}'`,
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; '),
  // A blog page that opens one of the owner's pages in a window gets no reference to that window.
  'cross-origin-opener-policy': 'same-origin',
  // With `no-referrer`, browsers would send `Origin: null` with these pages' own forms, which would be refused.
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'x-robots-tag': 'noindex',
};

export function isReading(c: Context): boolean {
  return ['GET', 'HEAD'].includes(c.req.method);
}

/**
 * Sets the security headers for an owner's page. Returns a 403 response if the request is not a top-level navigation
 * (by `Sec-Fetch-Dest`, https://www.w3.org/TR/fetch-metadata/) or posts a form from another origin. The blog may share
 * the companion's origin, so a script on the blog could otherwise `fetch` these pages with the owner's cookie.
 */
export async function shield(c: Context): Promise<Response | undefined> {
  for (const [name, value] of Object.entries(HEADERS)) c.header(name, value);
  if ((c.req.header('sec-fetch-dest') ?? 'document') !== 'document') {
    return refuse(c, 'This page cannot be fetched by a script or shown in a frame.', 'Open it in a tab of its own.');
  }
  const { origin } = new URL(c.req.url);
  if (!isReading(c) && (c.req.header('origin') ?? origin) !== origin) {
    return refuse(c, 'That form was sent from another address.', `Open ${origin}${HOME_PATH} and try again there.`);
  }
  return undefined;
}

export function refuse(c: Context, text: string, fix: string): Promise<Response> {
  return publicPage(c, { title: 'Refused', notice: { text, fix }, status: 403 });
}
