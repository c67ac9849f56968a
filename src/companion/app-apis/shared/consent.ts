import { Hono } from 'hono';
import { html } from 'hono/html';
import { HTTPException } from 'hono/http-exception';
import type { Html, OwnerContext, OwnerEnv } from '../../owner/shared/context.ts';
import { currentPath, readField, renderForm } from '../../owner/shared/forms.ts';
import { renderOwnerPage } from '../../owner/shared/layout.ts';
import type { RegisteredApp } from './grants.ts';
import type { AppServices } from './services.ts';

/** A checkbox on the consent page: a permission that the app asks for and the owner can withhold. */
export interface ConsentOption {
  name: string;
  description: string;
  /** The heading that the checkbox is listed under. */
  group?: string;
}

/** What the consent page shows about an app's request for access. */
export interface ConsentRequest {
  app: RegisteredApp;
  /** Where the browser is sent after the owner decides. Absent if the app has no callback URL. */
  redirectUri?: string;
  options: ConsentOption[];
}

/** The steps of an authorization that differ from one app API to another. */
export interface ConsentFlow<FlowRequest extends ConsentRequest> {
  path: string;
  /**
   * Parses and validates the app's request. It is called to show the page, and again when the form is submitted. If it
   * throws an `HTTPException` that has no response of its own, the owner is shown the message.
   */
  readRequest(c: OwnerContext): Promise<FlowRequest>;
  /** Grants access. `chosenNames` holds the names of the options that the owner left ticked. */
  allow(c: OwnerContext, request: FlowRequest, chosenNames: string[]): Response | Promise<Response>;
  deny(c: OwnerContext, request: FlowRequest): Response | Promise<Response>;
}

/** Creates the consent page at `flow.path`, where the signed-in owner allows or denies an app. All app APIs use it. */
export function createConsentRoutes<FlowRequest extends ConsentRequest>(
  { owner }: AppServices,
  flow: ConsentFlow<FlowRequest>,
): Hono {
  const routes = new Hono();
  const pages = new Hono<OwnerEnv>();
  pages.on(['GET', 'POST'], flow.path, owner.requireOwner, async (c) => {
    try {
      const request = await flow.readRequest(c);
      if (c.req.method !== 'POST') return await renderConsentPage(c, request);
      if ((await readField(c, 'decision')) !== 'allow') return await flow.deny(c, request);
      return await flow.allow(c, request, await readChosenOptions(c, request.options));
    } catch (error) {
      if (!(error instanceof HTTPException) || error.res) throw error;
      const notice = { text: error.message, fix: 'It was given nothing. Start again from the app.' };
      return renderOwnerPage(c, { title: 'This app cannot be let in', notice, status: error.status });
    }
  });
  return routes.route('/', pages);
}

async function readChosenOptions(c: OwnerContext, options: ConsentOption[]): Promise<string[]> {
  const body = await c.req.parseBody();
  return options.map(({ name }) => name).filter((name) => Object.hasOwn(body, `offer:${name}`));
}

function renderConsentPage(c: OwnerContext, { app, redirectUri, options }: ConsentRequest): Promise<Response> {
  const groups = Map.groupBy(options, ({ group }) => group ?? 'It asks to');
  const advice =
    options.length > 0 ? 'Untick what it should not have.' : 'It asks only to know that this blog is yours.';
  const controls = html`${[...groups].map(([title, members]) => renderOptionGroup(title, members))}
    <p class="hint">${advice} Allow it only if you have just asked the app to connect.</p>
    <div class="actions">
      <button class="primary" name="decision" value="allow">Allow</button>
      <button name="decision" value="deny">Deny</button>
    </div>`;
  const body = html`<div class="card">
      <h2><bdi>${app.name}</bdi></h2>
      ${app.description && html`<p><bdi>${app.description}</bdi></p>`}
      ${app.url && html`<p class="facts">It gives its address as <bdi>${app.url}</bdi></p>`}
      ${redirectUri && html`<p>Your answer goes to ${renderRedirectUri(redirectUri)}</p>`}
    </div>
    ${renderForm(c, currentPath(c), {}, controls)}`;
  return renderOwnerPage(c, { title: 'Let this app in?', body });
}

/**
 * Renders the redirect URI with its host in bold. An app can claim any name, so the host is what the owner can trust.
 */
function renderRedirectUri(uri: string): Html {
  const url = URL.parse(uri);
  if (!url?.protocol.startsWith('http')) return html`<b>${uri}</b>`;
  return html`${url.protocol}//<b>${url.host}</b>${url.pathname}`;
}

function renderOptionGroup(title: string, options: ConsentOption[]): Html {
  const choices = options.map(
    ({ name, description }) => html`<li><label class="choice">
      <input type="checkbox" name="offer:${name}" value="${name}" checked>
      <span>${description} <span class="facts">${name}</span></span>
    </label></li>`,
  );
  return html`<fieldset><legend>${title}</legend><ul class="list">${choices}</ul></fieldset>`;
}
