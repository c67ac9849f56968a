import type { Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { isWebUrl } from '../../../config/values.ts';
import { parseTentTypeName } from '../../../model/tent.ts';
import { readQueryWithoutBlanks } from '../../federation/tent/paging.ts';
import { coversType } from '../../federation/tent/subscription.ts';
import { type ConsentOption, createConsentRoutes } from '../shared/consent.ts';
import type { AppServices } from '../shared/services.ts';
import {
  ALL_POST_TYPES,
  ALL_PROFILE_TYPES,
  OTHER_TYPES,
  TENT_APPS_PROTOCOL,
  TENT_SCOPES,
  type TentApp,
  type TentAppDetails,
  type TentGrantDetails,
} from './scopes.ts';
import { TENT_CODE_KIND } from './tokens.ts';

interface AuthorizationRequest extends TentGrantDetails {
  app: TentApp;
  redirectUri: string;
  state?: string;
  options: ConsentOption[];
}

const CODE_LIFETIME_MS = 10 * 60_000;
/** The name of the checkbox that lets the app receive posts at its notification URL. */
const NOTIFICATIONS_OPTION = 'notifications';

/**
 * Creates the consent step of Tent's OAuth flow, where the owner picks the app's scopes, post types and profile
 * sections (https://github.com/tent/tent.io/blob/0.2/content/docs/app-auth.md). Allowing creates the grant, and sends
 * the app a code to exchange for a MAC key.
 */
export function createAuthorizeRoutes(services: AppServices): Hono {
  const { grants } = services;

  async function readRequest(c: Context): Promise<AuthorizationRequest> {
    const query = readQueryWithoutBlanks(c);
    const { client_id = '', redirect_uri = '', response_type = 'code', tent_notification_url: notificationUrl } = query;
    const app = await grants.findApp<TentAppDetails>(TENT_APPS_PROTOCOL, client_id);
    if (!app) throw new HTTPException(400, { message: 'No app is registered with that client_id.' });
    if (!app.redirectUris.includes(redirect_uri))
      throw new HTTPException(400, { message: 'The redirect_uri is not exactly one that the app registered.' });
    if (response_type !== 'code') throw new HTTPException(400, { message: 'The response_type must be code.' });
    if (notificationUrl && !isWebUrl(notificationUrl))
      throw new HTTPException(400, { message: 'The tent_notification_url is not an http or https URL.' });

    const scopes = listScopeOptions(app, splitList(query.scope));
    // A scope is named `read_<subject>` or `write_<subject>`. Types are offered only for a subject that was asked for.
    const hasScopeFor = (subject: string): boolean => scopes.some(({ name }) => name.endsWith(subject));
    const postTypes = hasScopeFor('posts') ? parsePostTypes(query.tent_post_types) : [];
    const profileTypes = hasScopeFor('profile') ? parseProfileTypes(query.tent_profile_info_types) : [];
    const options: ConsentOption[] = [
      ...scopes,
      ...(notificationUrl
        ? [{ name: NOTIFICATIONS_OPTION, description: `Send each post that it may read to ${notificationUrl}` }]
        : []),
      ...postTypes.map((name) => ({ name, description: describePostType(name), group: 'Types of post' })),
      ...profileTypes.map((name) => ({ name, description: 'Name, picture and bio', group: 'Parts of the profile' })),
    ];
    return { app, redirectUri: redirect_uri, state: query.state, options, postTypes, profileTypes, notificationUrl };
  }

  async function allow(c: Context, request: AuthorizationRequest, chosenNames: string[]): Promise<Response> {
    const isChosen = (name: string): boolean => chosenNames.includes(name);
    const grant = await grants.createGrant<TentGrantDetails>(request.app, Object.keys(TENT_SCOPES).filter(isChosen), {
      postTypes: request.postTypes.filter(isChosen),
      profileTypes: request.profileTypes.filter(isChosen),
      notificationUrl: isChosen(NOTIFICATIONS_OPTION) ? request.notificationUrl : undefined,
    });
    const code = await grants.issueCredential({
      kind: TENT_CODE_KIND,
      appId: request.app.id,
      grantId: grant.id,
      lifetimeMs: CODE_LIFETIME_MS,
    });
    return redirectToApp(c, request, { code });
  }

  const deny = async (c: Context, request: AuthorizationRequest): Promise<Response> =>
    redirectToApp(c, request, { error: 'access_denied' });
  return createConsentRoutes(services, { path: '/tent/oauth/authorize', readRequest, allow, deny });
}

function redirectToApp(
  c: Context,
  { redirectUri, state }: AuthorizationRequest,
  result: Record<string, string>,
): Response {
  const url = new URL(redirectUri);
  const added = new URLSearchParams({ ...result, ...(state && { state }) });
  url.search = url.search ? `${url.search}&${added}` : String(added);
  return c.redirect(url.href);
}

/** Lists the known scopes that the app requested, each with the reason that the app gave when it registered. */
function listScopeOptions({ details }: TentApp, requested: string[]): ConsentOption[] {
  return Object.entries(TENT_SCOPES)
    .filter(([name]) => requested.includes(name))
    .map(([name, description]) => {
      const reason = details.reasons[name];
      return { name, description: reason ? `${description}. The app says: “${reason}”` : description };
    });
}

/** Parses the requested post types. Only URLs are kept, so a type's checkbox can never have the name of a scope. */
function parsePostTypes(list = 'all'): string[] {
  const requested = splitList(list);
  return requested.includes('all') ? ALL_POST_TYPES : requested.filter(isWebUrl);
}

function parseProfileTypes(list = 'all'): string[] {
  return ALL_PROFILE_TYPES.filter((type) => splitList(list).some((requested) => coversType(requested, type)));
}

function describePostType(type: string): string {
  return type === OTHER_TYPES ? 'Posts of every other type' : `Posts of the type ${parseTentTypeName(type) ?? type}`;
}

/** Splits a list that is separated by commas or spaces, and drops duplicates. */
function splitList(list = ''): string[] {
  return [...new Set(list.split(/[\s,]+/))];
}
