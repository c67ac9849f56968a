import { ACCESS_TOKEN_KIND, oauthError } from '../shared/bearer.ts';
import type { Grant } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';
import { invalidGrantError, matchesClientId } from './codes.ts';

/** The token endpoint's response (RFC 6749, section 5.1). */
export interface OAuth2TokenResponse {
  token_type: 'Bearer';
  access_token: string;
  expires_in: number;
  refresh_token: string;
  scope: string;
}

const REFRESH_TOKEN_KIND = 'oauth2.refresh';
const DAY_MS = 86_400_000;
/** Access tokens last long, because many writing apps never refresh them. */
const ACCESS_TOKEN_LIFETIME_MS = 90 * DAY_MS;
const REFRESH_TOKEN_LIFETIME_MS = 365 * DAY_MS;

/**
 * Issues an access token and a refresh token for a grant, which is the stored record of the access that the owner has
 * given to an app. `scopes` may narrow the access token to some of the grant's scopes.
 */
export async function issueTokens(
  { grants }: AppServices,
  grant: Grant,
  scopes = grant.scopes,
): Promise<OAuth2TokenResponse> {
  const grantIds = { appId: grant.app.id, grantId: grant.id };
  return {
    token_type: 'Bearer',
    access_token: await grants.issueCredential({
      ...grantIds,
      kind: ACCESS_TOKEN_KIND,
      lifetimeMs: ACCESS_TOKEN_LIFETIME_MS,
      details: { scopes },
    }),
    expires_in: ACCESS_TOKEN_LIFETIME_MS / 1000,
    refresh_token: await grants.issueCredential({
      ...grantIds,
      kind: REFRESH_TOKEN_KIND,
      lifetimeMs: REFRESH_TOKEN_LIFETIME_MS,
    }),
    scope: scopes.join(' '),
  };
}

/**
 * Exchanges a refresh token for new tokens. Each refresh token works once. A second use means that two parties hold it,
 * so the whole grant is revoked (RFC 9700, section 4.14.2).
 */
export async function refreshTokens(services: AppServices, form: URLSearchParams): Promise<OAuth2TokenResponse> {
  const token = form.get('refresh_token') ?? '';
  const grant = (await services.grants.findCredential(REFRESH_TOKEN_KIND, token))?.grant;
  if (!grant || !matchesClientId(grant.app, form)) {
    throw invalidGrantError("The refresh token is unknown, expired, revoked or another client_id's.");
  }
  const scopes = form.get('scope')?.match(/\S+/g) ?? grant.scopes;
  if (!scopes.every((scope) => grant.scopes.includes(scope))) {
    throw oauthError(400, 'invalid_scope', `The owner allowed only: ${grant.scopes.join(' ')}.`);
  }
  // `bypassesNonceLimit` records the use even when untrusted requests have filled the table of nonces.
  const nonce = `${REFRESH_TOKEN_KIND} ${token}`;
  const isFirstUse = await services.core.nonces.consume(nonce, REFRESH_TOKEN_LIFETIME_MS, { bypassesNonceLimit: true });
  if (isFirstUse) return issueTokens(services, grant, scopes);
  await services.grants.revoke(grant.id);
  throw invalidGrantError('The refresh token has been used already, so the grant is revoked.');
}

/** Revokes the whole grant of an access or refresh token. An unknown token is not an error (RFC 7009, section 2.2). */
export async function revokeToken({ grants }: AppServices, token: string): Promise<void> {
  const credential =
    (await grants.findCredential(ACCESS_TOKEN_KIND, token)) ?? (await grants.findCredential(REFRESH_TOKEN_KIND, token));
  if (credential?.grant) await grants.revoke(credential.grant.id);
}
