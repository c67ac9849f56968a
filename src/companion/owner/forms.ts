import type { Context } from 'hono';
import { html } from 'hono/html';
import { formOf } from '../core/form.ts';
import { HOME_PATH, type Html, type OwnerContext } from './context.ts';
import type { Notice } from './sessions.ts';

/** Empty if the form has no such text, or is no form at all. */
export async function fieldOf(c: Context, name: string): Promise<string> {
  return (await formOf(c.req))[name] ?? '';
}

/** The path and query of the page that was asked for. */
export function hereOf(c: Context): string {
  const { pathname, search } = new URL(c.req.url);
  return pathname + search;
}

/** A return address is followed only if it is on this origin. */
export function returnPathOf(c: Context, written: string | undefined): string {
  const url = written ? URL.parse(written, c.req.url) : null;
  const isOurs = url?.href.startsWith(`${new URL(c.req.url).origin}/`) && !url.pathname.startsWith('//');
  return url && isOurs ? url.pathname + url.search : HOME_PATH;
}

/** A form that `requireOwner` accepts. `back`, which is this page unless a field says otherwise, is for `goBack`. */
export function form(c: OwnerContext, action: string, fields: Record<string, string>, controls: Html): Html {
  const hidden = Object.entries({ back: hereOf(c), ...fields, csrf: c.var.session.csrfToken });
  return html`<form method="post" action="${action}">
    ${hidden.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
    ${controls}
  </form>`;
}

/** Ends an action, on the page that its form was on. */
export async function goBack(c: OwnerContext, notice: Notice): Promise<Response> {
  await c.var.session.notify(notice);
  return c.redirect(returnPathOf(c, await fieldOf(c, 'back')), 303);
}
