import type { Context } from 'hono';
import { html } from 'hono/html';
import { readFormFields } from '../../core/form.ts';
import { ADMIN_HOME_PATH, type Html, type OwnerContext } from './context.ts';
import type { Notice } from './sessions.ts';

/** Returns a text field of the posted form, or an empty string if there is no such field or the body is not a form. */
export async function readField(c: Context, name: string): Promise<string> {
  return (await readFormFields(c.req))[name] ?? '';
}

/** Returns the path and query of the current request. */
export function currentPath(c: Context): string {
  const { pathname, search } = new URL(c.req.url);
  return pathname + search;
}

/**
 * Returns the path and query of `requested` if it is on this origin, and otherwise the admin's home page. This prevents
 * open redirects.
 */
export function toSafeReturnPath(c: Context, requested: string | undefined): string {
  const url = requested ? URL.parse(requested, c.req.url) : null;
  // A browser would read a path that starts with `//` as the address of another host.
  const isSameOrigin = url?.href.startsWith(`${new URL(c.req.url).origin}/`) && !url.pathname.startsWith('//');
  return url && isSameOrigin ? url.pathname + url.search : ADMIN_HOME_PATH;
}

/**
 * Renders a POST form with the CSRF token that `requireOwner` checks. The hidden field `back` tells `redirectBack`
 * where to go, and is the current page unless `fields` sets it.
 */
export function renderForm(c: OwnerContext, action: string, fields: Record<string, string>, controls: Html): Html {
  const hidden = Object.entries({ back: currentPath(c), ...fields, csrf: c.var.session.csrfToken });
  return html`<form method="post" action="${action}">
    ${hidden.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
    ${controls}
  </form>`;
}

/** Ends a form's action by redirecting to the path in its `back` field, where the notice is then shown. */
export async function redirectBack(c: OwnerContext, notice: Notice): Promise<Response> {
  await c.var.session.setNotice(notice);
  return c.redirect(toSafeReturnPath(c, await readField(c, 'back')), 303);
}
