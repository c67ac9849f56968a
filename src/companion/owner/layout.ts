import type { Context } from 'hono';
import { html, raw } from 'hono/html';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { HOME_PATH, type Html, type MenuItem, type OwnerContext, SIGN_OUT_PATH } from './context.ts';
import { form } from './forms.ts';
import type { Notice } from './sessions.ts';
import { STYLES } from './styles.ts';

export interface Page {
  title: string;
  body?: Html;
  notice?: Notice;
  status?: ContentfulStatusCode;
}

/**
 * Renders a page for the signed-in owner, with any notice left by the last action, and the menu if the route has one.
 */
export async function ownerPage(c: OwnerContext, page: Page): Promise<Response> {
  const { session, menu } = c.var;
  const notice = page.notice ?? (await session.takeNotice());
  const signOut = form(c, SIGN_OUT_PATH, {}, html`<button class="quiet">Sign out</button>`);
  const navigation = menu && menuOf(await menu(), c.req.path);
  return c.html(documentOf(c, { ...page, notice }, signOut, navigation), page.status);
}

/** Renders a page that needs no session, such as the sign-in form or an error. It has no menu or sign-out button. */
export async function publicPage(c: Context, page: Page): Promise<Response> {
  return c.html(documentOf(c, page), page.status);
}

export function noticeOf({ text, fix }: Notice): Html {
  if (!fix) return html`<p class="notice" role="status">${text}</p>`;
  return html`<p class="notice trouble" role="alert"><strong>${text}</strong> ${fix}</p>`;
}

function documentOf(c: Context, { title, body, notice }: Page, signOut?: Html, navigation?: Html): Html {
  const { host } = new URL(c.req.url);
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <meta name="color-scheme" content="light dark">
  <title>${title} · ${host}</title>
  <style>${raw(STYLES)}</style>
</head>
<body class="${navigation ? 'with-menu' : 'alone'}">
  <header>
    <a class="home" href="${HOME_PATH}">
      <svg viewBox="0 0 32 32" aria-hidden="true"><path d="M16 3 1 28h10l5-11 5 11h10z"/></svg>${host}
    </a>
    ${signOut}
  </header>
  ${navigation}
  <main>
    <h1>${title}</h1>
    ${notice && noticeOf(notice)}
    ${body}
  </main>
</body>
</html>`;
}

function menuOf(items: MenuItem[], here: string): Html {
  const current = items.findLast(({ path }) => `${here}/`.startsWith(`${path}/`));
  const links = items.map((item) => {
    const count = item.waiting ? html` <span class="count">${item.waiting}</span>` : '';
    return html`<a href="${item.path}" aria-current="${item === current ? 'page' : 'false'}">${item.title}${count}</a>`;
  });
  return html`<nav class="menu" aria-label="Sections">${links}</nav>`;
}
