import type { Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { isWebUrl } from '../../../config/values.ts';
import { nameOfTentType } from '../../../model/tent.ts';
import type { Apps } from '../../apps/apps.ts';
import { consentRoutes, type Offer } from '../../apps/consent.ts';
import { queryOf } from '../paging.ts';
import { coversType } from '../subscription.ts';
import {
  ALL_POST_TYPES,
  ALL_PROFILE_TYPES,
  OTHER_TYPES,
  type Registration,
  SCOPES,
  TENT_APPS,
  type TentApp,
  type Terms,
} from './scopes.ts';
import { CODE } from './tokens.ts';

interface Asking extends Terms {
  app: TentApp;
  redirectsTo: string;
  state?: string;
  offers: Offer[];
}

const CODE_MS = 10 * 60_000;
/** The name of the checkbox that lets the app receive posts at its notification URL. */
const NOTIFICATIONS = 'notifications';

/**
 * Creates the consent step of Tent's OAuth flow, where the owner picks the app's scopes, post types and profile
 * sections (https://github.com/tent/tent.io/blob/0.2/content/docs/app-auth.md). Allowing creates the grant, and sends
 * the app a code to exchange for a MAC key.
 */
export function authorizeRoutes(apps: Apps): Hono {
  const { grants } = apps;

  async function read(c: Context): Promise<Asking> {
    const query = queryOf(c);
    const { client_id = '', redirect_uri = '', response_type = 'code', tent_notification_url: notificationUrl } = query;
    const app = await grants.app<Registration>(TENT_APPS, client_id);
    if (!app) throw new HTTPException(400, { message: 'No app is registered with that client_id.' });
    if (!app.redirectUris.includes(redirect_uri))
      throw new HTTPException(400, { message: 'The redirect_uri is not exactly one that the app registered.' });
    if (response_type !== 'code') throw new HTTPException(400, { message: 'The response_type must be code.' });
    if (notificationUrl && !isWebUrl(notificationUrl))
      throw new HTTPException(400, { message: 'The tent_notification_url is not an http or https URL.' });

    const scopes = scopeOffers(app, listIn(query.scope));
    const concerns = (subject: string): boolean => scopes.some(({ name }) => name.endsWith(subject));
    const postTypes = concerns('posts') ? postTypesIn(query.tent_post_types) : [];
    const profileTypes = concerns('profile') ? profileTypesIn(query.tent_profile_info_types) : [];
    const offers: Offer[] = [
      ...scopes,
      ...(notificationUrl
        ? [{ name: NOTIFICATIONS, meaning: `Send each post that it may read to ${notificationUrl}` }]
        : []),
      ...postTypes.map((name) => ({ name, meaning: meaningOfType(name), group: 'Types of post' })),
      ...profileTypes.map((name) => ({ name, meaning: 'Name, picture and bio', group: 'Parts of the profile' })),
    ];
    return { app, redirectsTo: redirect_uri, state: query.state, offers, postTypes, profileTypes, notificationUrl };
  }

  async function allow(c: Context, asking: Asking, chosen: string[]): Promise<Response> {
    const isChosen = (name: string): boolean => chosen.includes(name);
    const grant = await grants.grant<Terms>(asking.app, Object.keys(SCOPES).filter(isChosen), {
      postTypes: asking.postTypes.filter(isChosen),
      profileTypes: asking.profileTypes.filter(isChosen),
      notificationUrl: isChosen(NOTIFICATIONS) ? asking.notificationUrl : undefined,
    });
    const code = await grants.issue({ kind: CODE, appId: asking.app.id, grantId: grant.id, lifetimeMs: CODE_MS });
    return sendBack(c, asking, { code });
  }

  const deny = async (c: Context, asking: Asking): Promise<Response> => sendBack(c, asking, { error: 'access_denied' });
  return consentRoutes(apps, { path: '/tent/oauth/authorize', read, allow, deny });
}

function sendBack(c: Context, { redirectsTo, state }: Asking, outcome: Record<string, string>): Response {
  const url = new URL(redirectsTo);
  const added = new URLSearchParams({ ...outcome, ...(state && { state }) });
  url.search = url.search ? `${url.search}&${added}` : String(added);
  return c.redirect(url.href);
}

/** Lists the known scopes that the app requested, each with the reason that the app gave when it registered. */
function scopeOffers({ details }: TentApp, asked: string[]): Offer[] {
  return Object.entries(SCOPES)
    .filter(([name]) => asked.includes(name))
    .map(([name, meaning]) => {
      const reason = details.reasons[name];
      return { name, meaning: reason ? `${meaning}. The app says: “${reason}”` : meaning };
    });
}

/** Parses the requested post types. Only URLs are kept, so a type's checkbox can never have the name of a scope. */
function postTypesIn(list = 'all'): string[] {
  const asked = listIn(list);
  return asked.includes('all') ? ALL_POST_TYPES : asked.filter(isWebUrl);
}

function profileTypesIn(list = 'all'): string[] {
  return ALL_PROFILE_TYPES.filter((type) => listIn(list).some((asked) => coversType(asked, type)));
}

function meaningOfType(type: string): string {
  return type === OTHER_TYPES ? 'Posts of every other type' : `Posts of the type ${nameOfTentType(type) ?? type}`;
}

function listIn(list = ''): string[] {
  return [...new Set(list.split(/[\s,]+/))];
}
