import type { Context } from 'hono';
import { html, raw } from 'hono/html';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { ADMIN_HOME_PATH, type Html, type MenuItem, type OwnerContext, SIGN_OUT_PATH } from './context.ts';
import { renderForm } from './forms.ts';
import type { Notice } from './sessions.ts';
import { STYLES } from './styles.ts';

export interface OwnerPageOptions {
  title: string;
  body?: Html;
  notice?: Notice;
  status?: ContentfulStatusCode;
}

/**
 * Renders a page for the signed-in owner, with any notice left by the last action, and the menu if the route has one.
 */
export async function renderOwnerPage(c: OwnerContext, page: OwnerPageOptions): Promise<Response> {
  const { session, menu } = c.var;
  const notice = page.notice ?? (await session.takeNotice());
  const signOut = renderForm(c, SIGN_OUT_PATH, {}, html`<button class="quiet">Sign out</button>`);
  const navigation = menu && renderMenu(await menu(), c.req.path);
  return c.html(renderDocument(c, { ...page, notice }, signOut, navigation), page.status);
}

/** Renders a page that needs no session, such as the sign-in form or an error. It has no menu or sign-out button. */
export async function renderPublicPage(c: Context, page: OwnerPageOptions): Promise<Response> {
  return c.html(renderDocument(c, page), page.status);
}

export function renderNotice({ text, fix }: Notice): Html {
  if (!fix) return html`<p class="notice" role="status">${text}</p>`;
  return html`<p class="notice trouble" role="alert"><strong>${text}</strong> ${fix}</p>`;
}

function renderDocument(
  c: Context,
  { title, body, notice }: OwnerPageOptions,
  signOut?: Html,
  navigation?: Html,
): Html {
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
    <a class="home" href="${ADMIN_HOME_PATH}">
      <svg viewBox="0 0 32 32" aria-hidden="true"><path d="M16 3 1 28h10l5-11 5 11h10z"/></svg>${host}
    </a>
    ${signOut}
  </header>
  ${navigation}
  <main>
    <h1>${title}</h1>
    ${notice && renderNotice(notice)}
    ${body}
  </main>
</body>
</html>`;
}

function renderMenu(items: MenuItem[], requestPath: string): Html {
  // The first item, `/admin`, is a prefix of every path, so the last match is the current section.
  const current = items.findLast(({ path }) => `${requestPath}/`.startsWith(`${path}/`));
  const links = items.map((item) => {
    const count = item.pendingCount ? html` <span class="count">${item.pendingCount}</span>` : '';
    return html`<a href="${item.path}" aria-current="${item === current ? 'page' : 'false'}">${item.title}${count}</a>`;
  });
  return html`<nav class="menu" aria-label="Sections">${links}</nav>`;
}
