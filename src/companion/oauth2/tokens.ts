import type { Apps } from '../apps/apps.ts';
import { ACCESS_TOKEN, oauthError } from '../apps/bearer.ts';
import type { Grant } from '../apps/grants.ts';
import { invalidGrant, isSentBy } from './codes.ts';

/** The token endpoint's response (RFC 6749, section 5.1). */
export interface Tokens {
  token_type: 'Bearer';
  access_token: string;
  expires_in: number;
  refresh_token: string;
  scope: string;
}

const REFRESH_TOKEN = 'oauth2.refresh';
/** Access tokens last long, because many writing apps never refresh them. */
const ACCESS_MS = 90 * 86_400_000;
const REFRESH_MS = 365 * 86_400_000;

export async function issueTokens({ grants }: Apps, grant: Grant, scopes = grant.scopes): Promise<Tokens> {
  const holder = { appId: grant.app.id, grantId: grant.id };
  return {
    token_type: 'Bearer',
    access_token: await grants.issue({ ...holder, kind: ACCESS_TOKEN, lifetimeMs: ACCESS_MS, details: { scopes } }),
    expires_in: ACCESS_MS / 1000,
    refresh_token: await grants.issue({ ...holder, kind: REFRESH_TOKEN, lifetimeMs: REFRESH_MS }),
    scope: scopes.join(' '),
  };
}

/**
 * Exchanges a refresh token for new tokens. Each refresh token works once. A second use means that two parties hold it,
 * so the whole grant is revoked (RFC 9700, section 4.14.2).
 */
export async function refreshTokens(apps: Apps, form: URLSearchParams): Promise<Tokens> {
  const token = form.get('refresh_token') ?? '';
  const grant = (await apps.grants.find(REFRESH_TOKEN, token))?.grant;
  if (!grant || !isSentBy(grant.app, form)) {
    throw invalidGrant("The refresh token is unknown, expired, revoked or another client_id's.");
  }
  const scopes = form.get('scope')?.match(/\S+/g) ?? grant.scopes;
  if (!scopes.every((scope) => grant.scopes.includes(scope))) {
    throw oauthError(400, 'invalid_scope', `The owner allowed only: ${grant.scopes.join(' ')}.`);
  }
  if (await apps.core.nonces.spend(`${REFRESH_TOKEN} ${token}`, REFRESH_MS, { isGranted: true }))
    return issueTokens(apps, grant, scopes);
  await apps.grants.revoke(grant.id);
  throw invalidGrant('The refresh token has been used already, so the grant is revoked.');
}

/** Revokes the whole grant of an access or refresh token. An unknown token is not an error (RFC 7009, section 2.2). */
export async function revokeToken({ grants }: Apps, token: string): Promise<void> {
  const found = (await grants.find(ACCESS_TOKEN, token)) ?? (await grants.find(REFRESH_TOKEN, token));
  if (found?.grant) await grants.revoke(found.grant.id);
}
