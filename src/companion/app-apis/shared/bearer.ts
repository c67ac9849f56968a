import { HTTPException } from 'hono/http-exception';
import type { Grant, Grants } from './grants.ts';
import type { AppServices } from './services.ts';

// Checks OAuth 2 bearer tokens (RFC 6750) for the Micropub and MediaGoblin APIs. `../oauth2/` issues them. Each token
// belongs to a grant, which is the access that the owner has given to one app.

/** The credential kind under which `Grants` stores OAuth 2 access tokens. */
export const ACCESS_TOKEN_KIND = 'oauth2.access';

/** The scopes that an OAuth 2 app can be granted, each with the description that the consent page shows. */
export const OAUTH2_SCOPES = {
  create: 'Publish posts, with their pictures and other files',
  draft: 'Write drafts',
  update: 'Read and edit any post or draft',
  delete: 'Delete any post',
  media: 'Upload pictures, audio and video',
  profile: 'See your name and picture, and edit your profile if it may edit posts',
};

export type OAuth2Scope = keyof typeof OAUTH2_SCOPES;

/** Passed as the required scope where any valid token will do. */
export const ANY_SCOPE: OAuth2Scope[] = [];

/**
 * Returns the grant for the request's bearer token, or throws an OAuth error response. The grant must have `scope`, or
 * any one scope of a list; `ANY_SCOPE` accepts every grant. The token comes from the Authorization header or from an
 * `access_token` parameter, which the caller passes as `tokenFromBody` (RFC 6750, section 2).
 */
export async function requireBearer(
  { grants }: AppServices,
  request: Request,
  scope: OAuth2Scope | OAuth2Scope[],
  tokenFromBody?: string | null,
): Promise<Grant> {
  const fromHeader = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1];
  if (fromHeader && tokenFromBody && fromHeader !== tokenFromBody) {
    throw oauthError(400, 'invalid_request', 'The header and the body have different tokens. Send one.');
  }
  const token = fromHeader ?? tokenFromBody;
  if (!token) throw oauthError(401, 'unauthorized', 'There is no access token.', 'Bearer');
  const grant = await findGrantByAccessToken(grants, token);
  if (!grant) {
    throw oauthError(401, 'invalid_token', 'The token is unknown, expired or revoked.', 'Bearer error="invalid_token"');
  }
  requireScope(grant, scope);
  return grant;
}

/** Returns an access token's grant, narrowed to the token's scopes, since a refresh may have asked for fewer. */
export async function findGrantByAccessToken(
  grants: Grants,
  token: string,
): Promise<(Grant & { expires?: number }) | undefined> {
  const { grant, details, expires } =
    (await grants.findCredential<{ scopes: string[] } | null>(ACCESS_TOKEN_KIND, token)) ?? {};
  return grant && { ...grant, scopes: details?.scopes ?? grant.scopes, expires };
}

/** Throws a 403 unless the grant has the scope, or any one scope of a list. An empty list accepts every grant. */
export function requireScope(grant: Grant, scope: OAuth2Scope | OAuth2Scope[]): void {
  const acceptedScopes = [scope].flat();
  if (acceptedScopes.length === 0 || acceptedScopes.some((name) => grant.scopes.includes(name))) return;
  const challenge = `Bearer error="insufficient_scope", scope="${acceptedScopes[0]}"`;
  throw oauthError(403, 'insufficient_scope', `That takes the scope ${acceptedScopes.join(' or ')}.`, challenge);
}

/**
 * Builds the JSON error that OAuth 2 (RFC 6749, section 5.2) and Micropub share. `challenge` is the value of the
 * WWW-Authenticate header (RFC 6750, section 3).
 */
export function oauthError(
  status: HTTPException['status'],
  error: string,
  message: string,
  challenge?: string,
): HTTPException {
  const headers = challenge ? { 'www-authenticate': challenge } : undefined;
  const res = Response.json({ error, error_description: message }, { status, headers });
  return new HTTPException(status, { message, res });
}
