import { HTTPException } from 'hono/http-exception';
import type { Core } from '../../core/core.ts';
import { OAUTH2_SCOPES } from '../shared/bearer.ts';
import type { ConsentFlow, ConsentOption, ConsentRequest } from '../shared/consent.ts';
import type { AppServices } from '../shared/services.ts';
import { discoverClient, hasIpHost, requireAllowedRedirectUri } from './client.ts';
import { issueCode } from './codes.ts';

interface AuthorizationRequest extends ConsentRequest {
  redirectUri: string;
  state: string | null;
  /** The PKCE `code_challenge` (RFC 7636), or null if the app sent none. */
  challenge: string | null;
}

export const AUTHORIZATION_PATH = '/oauth/auth';
/** A PKCE challenge made with the method S256: a SHA-256 digest in base64url (RFC 7636, section 4.2). */
const S256_CHALLENGE = /^[\w-]{43}$/;

/**
 * Creates the steps of the authorization endpoint (RFC 6749, section 4.1): validate the app's request for the consent
 * page, then redirect back to the app with a code or an error.
 */
export function createAuthorizationFlow({ core, grants }: AppServices): ConsentFlow<AuthorizationRequest> {
  /** Adds `fields`, the app's `state` and the issuer (RFC 9207) to the redirect URI. */
  function buildRedirectUrl({ redirectUri, state }: AuthorizationRequest, fields: Record<string, string>): string {
    const url = new URL(redirectUri);
    const parameters = new URLSearchParams({ ...fields, ...(state !== null && { state }), iss: core.url });
    // The parameters are appended as text, so that the app's own query is not re-encoded (RFC 6749, section 3.1.2).
    url.search += url.search ? `&${parameters}` : String(parameters);
    return url.href;
  }

  return {
    path: AUTHORIZATION_PATH,
    async readRequest(c) {
      requireIndieAuthUrls(core);
      const query = new URL(c.req.url).searchParams;
      const app = await discoverClient(core.fetch, query.get('client_id') ?? '');
      const redirectUri = query.get('redirect_uri') ?? '';
      requireAllowedRedirectUri(app, redirectUri);
      const options = listScopeOptions(query.get('scope') ?? '');
      const request: AuthorizationRequest = {
        app,
        redirectUri,
        options,
        state: query.get('state'),
        challenge: query.get('code_challenge'),
      };
      // Now that the redirect URI is trusted, other errors go back to the app (RFC 6749, section 4.1.2.1).
      const error = findRequestError(query);
      if (error) throw new HTTPException(303, { res: c.redirect(buildRedirectUrl(request, error), 303) });
      return request;
    },
    async allow(c, request, scopes) {
      const { id } = await grants.saveApp(request.app);
      const code = await issueCode(grants, id, {
        redirectUri: request.redirectUri,
        challenge: request.challenge,
        scopes,
      });
      return c.redirect(buildRedirectUrl(request, { code }), 303);
    },
    deny: (c, request) => c.redirect(buildRedirectUrl(request, { error: 'access_denied' }), 303),
  };
}

/** Lists the requested scopes as consent options, ignoring unknown ones. `post` is an old name for `create`. */
function listScopeOptions(scope: string): ConsentOption[] {
  const requested = scope.split(/\s+/).map((name) => (name === 'post' ? 'create' : name));
  return Object.entries(OAUTH2_SCOPES)
    .filter(([name]) => requested.includes(name))
    .map(([name, description]): ConsentOption => ({ name, description }));
}

/**
 * Returns the OAuth error parameters for an invalid request, or undefined for a valid one. PKCE is optional, because
 * IndieAuth apps from before 2020 send no challenge. They also sign in with the response type `id`, or with none.
 */
function findRequestError(query: URLSearchParams): Record<string, string> | undefined {
  const invalid = (error_description: string): Record<string, string> => ({
    error: 'invalid_request',
    error_description,
  });
  if (!['code', 'id'].includes(query.get('response_type') ?? 'id')) return { error: 'unsupported_response_type' };
  if (new Set(query.keys()).size < query.size) return invalid('A parameter is given twice.');
  if (!query.has('code_challenge') && !query.has('code_challenge_method')) {
    return query.get('state') ? undefined : invalid('Send a state and a code_challenge.');
  }
  const isS256 =
    query.get('code_challenge_method') === 'S256' && S256_CHALLENGE.test(query.get('code_challenge') ?? '');
  return isS256 ? undefined : invalid('The code_challenge must be made with the method S256.');
}

/**
 * Throws unless the site's URL is a valid IndieAuth identity (https://indieauth.spec.indieweb.org/#user-profile-url)
 * and the companion is on https. A local trial is exempt.
 */
function requireIndieAuthUrls({ url: companionUrl, liveSite, allowPrivateNetwork }: Core): void {
  const siteUrl = new URL(liveSite.url);
  const isValidIdentity = !siteUrl.port && !hasIpHost(siteUrl);
  if (allowPrivateNetwork || (companionUrl.startsWith('https:') && isValidIdentity)) return;
  throw new HTTPException(400, {
    message:
      "IndieAuth needs a companion on https, and a site's `url` with a domain name and no port. " +
      'For a local trial, serve with --allow-private-network.',
  });
}
