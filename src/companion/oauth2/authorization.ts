import { HTTPException } from 'hono/http-exception';
import type { Apps } from '../apps/apps.ts';
import { SCOPES } from '../apps/bearer.ts';
import type { ConsentFlow, ConsentRequest, Offer } from '../apps/consent.ts';
import type { Core } from '../core/core.ts';
import { discoverClient, isHostAnAddress, requireOwnRedirect } from './client.ts';
import { issueCode } from './codes.ts';

interface Authorization extends ConsentRequest {
  redirectsTo: string;
  state: string | null;
  /** The PKCE `code_challenge` (RFC 7636), or null if the app sent none. */
  challenge: string | null;
}

export const AUTHORIZATION_PATH = '/oauth/auth';

/**
 * Creates the steps of the authorization endpoint (RFC 6749, section 4.1): validate the app's request for the consent
 * page, then redirect back to the app with a code or an error.
 */
export function authorizationFlow({ core, grants }: Apps): ConsentFlow<Authorization> {
  /** Adds `fields`, the app's `state` and the issuer (RFC 9207) to the redirect URI. */
  function answerUrl({ redirectsTo, state }: Authorization, fields: Record<string, string>): string {
    const url = new URL(redirectsTo);
    const answer = new URLSearchParams({ ...fields, ...(state !== null && { state }), iss: core.url });
    // The parameters are appended as text, so that the app's own query is not re-encoded (RFC 6749, section 3.1.2).
    url.search += `${url.search && '&'}${answer}`;
    return url.href;
  }

  return {
    path: AUTHORIZATION_PATH,
    async read(c) {
      requireUsableAddresses(core);
      const query = new URL(c.req.url).searchParams;
      const app = await discoverClient(core.fetch, query.get('client_id') ?? '');
      const redirectsTo = query.get('redirect_uri') ?? '';
      requireOwnRedirect(app, redirectsTo);
      const offers = offersFor(query.get('scope') ?? '');
      const request: Authorization = {
        app,
        redirectsTo,
        offers,
        state: query.get('state'),
        challenge: query.get('code_challenge'),
      };
      // Now that the redirect URI is trusted, other errors go back to the app (RFC 6749, section 4.1.2.1).
      const fault = faultIn(query);
      if (fault) throw new HTTPException(303, { res: c.redirect(answerUrl(request, fault), 303) });
      return request;
    },
    async allow(c, request, scopes) {
      const { id } = await grants.saveApp(request.app);
      const code = await issueCode(grants, id, {
        redirectUri: request.redirectsTo,
        challenge: request.challenge,
        scopes,
      });
      return c.redirect(answerUrl(request, { code }), 303);
    },
    deny: (c, request) => c.redirect(answerUrl(request, { error: 'access_denied' }), 303),
  };
}

/** Lists the requested scopes as consent options, ignoring unknown ones. `post` is an old name for `create`. */
function offersFor(scope: string): Offer[] {
  const asked = scope.split(/\s+/).map((name) => (name === 'post' ? 'create' : name));
  return Object.entries(SCOPES)
    .filter(([name]) => asked.includes(name))
    .map(([name, meaning]): Offer => ({ name, meaning }));
}

/**
 * Returns the OAuth error parameters for an invalid request, or undefined for a valid one. PKCE is optional, because
 * IndieAuth apps from before 2020 send no challenge. They also sign in with the response type `id`, or with none.
 */
function faultIn(query: URLSearchParams): Record<string, string> | undefined {
  const invalid = (error_description: string): Record<string, string> => ({
    error: 'invalid_request',
    error_description,
  });
  if (!['code', 'id'].includes(query.get('response_type') ?? 'id')) return { error: 'unsupported_response_type' };
  if (new Set(query.keys()).size < query.size) return invalid('A parameter is given twice.');
  if (!query.has('code_challenge') && !query.has('code_challenge_method')) {
    return query.get('state') ? undefined : invalid('Send a state and a code_challenge.');
  }
  const isS256 = query.get('code_challenge_method') === 'S256' && /^[\w-]{43}$/.test(query.get('code_challenge') ?? '');
  return isS256 ? undefined : invalid('The code_challenge must be made with the method S256.');
}

/**
 * Throws unless the site's URL is a valid IndieAuth identity (https://indieauth.spec.indieweb.org/#user-profile-url)
 * and the companion is on https. A local trial is exempt.
 */
function requireUsableAddresses({ url, liveSite, allowPrivateNetwork }: Core): void {
  const me = new URL(liveSite.url);
  if (allowPrivateNetwork || (url.startsWith('https:') && !me.port && !isHostAnAddress(me))) return;
  throw new HTTPException(400, {
    message:
      "IndieAuth needs a companion on https, and a site's `url` with a domain name and no port. " +
      'For a local trial, serve with --allow-private-network.',
  });
}
