import { Hono } from 'hono';
import { html } from 'hono/html';
import { HTTPException } from 'hono/http-exception';
import type { Html, OwnerContext, OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, hereOf } from '../owner/forms.ts';
import { ownerPage } from '../owner/layout.ts';
import type { Apps } from './apps.ts';
import type { App } from './grants.ts';

/** A checkbox on the consent page: a permission that the app asks for and the owner can withhold. */
export interface Offer {
  name: string;
  meaning: string;
  /** The heading that the checkbox is listed under. */
  group?: string;
}

/** What the consent page shows about an app's request for access. */
export interface ConsentRequest {
  app: App;
  /** Where the browser is sent after the owner decides. Absent if the app has no callback URL. */
  redirectsTo?: string;
  offers: Offer[];
}

/** The steps of an authorization that differ from one app API to another. */
export interface ConsentFlow<Asked extends ConsentRequest> {
  path: string;
  /**
   * Parses and validates the app's request. It is called to show the page, and again when the form is submitted. If it
   * throws an `HTTPException` that has no response of its own, the owner is shown the message.
   */
  read(c: OwnerContext): Promise<Asked>;
  /** Grants access. `chosenNames` holds the names of the options that the owner left ticked. */
  allow(c: OwnerContext, request: Asked, chosen: string[]): Response | Promise<Response>;
  deny(c: OwnerContext, request: Asked): Response | Promise<Response>;
}

/** Creates the consent page at `flow.path`, where the signed-in owner allows or denies an app. All app APIs use it. */
export function consentRoutes<Asked extends ConsentRequest>({ owner }: Apps, flow: ConsentFlow<Asked>): Hono {
  const routes = new Hono();
  const pages = new Hono<OwnerEnv>();
  pages.on(['GET', 'POST'], flow.path, owner.requireOwner, async (c) => {
    try {
      const request = await flow.read(c);
      if (c.req.method !== 'POST') return await consentPage(c, request);
      if ((await fieldOf(c, 'decision')) !== 'allow') return await flow.deny(c, request);
      return await flow.allow(c, request, await chosenFrom(c, request.offers));
    } catch (caught) {
      if (!(caught instanceof HTTPException) || caught.res) throw caught;
      const notice = { text: caught.message, fix: 'It was given nothing. Start again from the app.' };
      return ownerPage(c, { title: 'This app cannot be let in', notice, status: caught.status });
    }
  });
  return routes.route('/', pages);
}

async function chosenFrom(c: OwnerContext, offers: Offer[]): Promise<string[]> {
  const body = await c.req.parseBody();
  return offers.map(({ name }) => name).filter((name) => Object.hasOwn(body, `offer:${name}`));
}

function consentPage(c: OwnerContext, { app, redirectsTo, offers }: ConsentRequest): Promise<Response> {
  const groups = Map.groupBy(offers, ({ group }) => group ?? 'It asks to');
  const advice =
    offers.length > 0 ? 'Untick what it should not have.' : 'It asks only to know that this blog is yours.';
  const controls = html`${[...groups].map(([title, members]) => groupOf(title, members))}
    <p class="hint">${advice} Allow it only if you have just asked the app to connect.</p>
    <div class="actions">
      <button class="primary" name="decision" value="allow">Allow</button>
      <button name="decision" value="deny">Deny</button>
    </div>`;
  const body = html`<div class="card">
      <h2><bdi>${app.name}</bdi></h2>
      ${app.description && html`<p><bdi>${app.description}</bdi></p>`}
      ${app.url && html`<p class="facts">It gives its address as <bdi>${app.url}</bdi></p>`}
      ${redirectsTo && html`<p>Your answer goes to ${destinationOf(redirectsTo)}</p>`}
    </div>
    ${form(c, hereOf(c), {}, controls)}`;
  return ownerPage(c, { title: 'Let this app in?', body });
}

/**
 * Renders the redirect URI with its host in bold. An app can claim any name, so the host is what the owner can trust.
 */
function destinationOf(address: string): Html {
  const url = URL.parse(address);
  if (!url?.protocol.startsWith('http')) return html`<b>${address}</b>`;
  return html`${url.protocol}//<b>${url.host}</b>${url.pathname}`;
}

function groupOf(title: string, offers: Offer[]): Html {
  const choices = offers.map(
    ({ name, meaning }) => html`<li><label class="choice">
      <input type="checkbox" name="offer:${name}" value="${name}" checked>
      <span>${meaning} <span class="facts">${name}</span></span>
    </label></li>`,
  );
  return html`<fieldset><legend>${title}</legend><ul class="list">${choices}</ul></fieldset>`;
}
