import { hash } from 'node:crypto';
import type { HTTPException } from 'hono/http-exception';
import { oauthError } from '../shared/bearer.ts';
import type { AppCredential, Grant, Grants, RegisteredApp } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';

// Issues and redeems OAuth 2 authorization codes (RFC 6749, sections 4.1.2 and 4.1.3). A code is exchanged for a grant,
// which is the stored record of the access that the owner has given to the app.

/** The data stored with a code: the redirect URI and PKCE challenge that it is bound to, and the allowed scopes. */
export interface AuthorizationCodeDetails {
  redirectUri: string;
  challenge: string | null;
  scopes: string[];
}

const CODE_KIND = 'oauth2.code';
const CODE_LIFETIME_MS = 10 * 60_000;

export function issueCode(grants: Grants, appId: string, details: AuthorizationCodeDetails): Promise<string> {
  return grants.issueCredential({ kind: CODE_KIND, appId, lifetimeMs: CODE_LIFETIME_MS, details });
}

/** Redeems a code for an app that only signs the owner in and gets no token. Returns the scopes that were allowed. */
export async function redeemCodeForSignIn(services: AppServices, form: URLSearchParams): Promise<string[]> {
  const { app, details } = await verifyCode(services, form);
  await markCodeUsed(services, app, form);
  return details.scopes;
}

/** Redeems a code and creates its grant. No grant exists before this step, so an abandoned flow leaves none behind. */
export async function redeemCodeForGrant(services: AppServices, form: URLSearchParams): Promise<Grant> {
  const { app, details } = await verifyCode(services, form);
  if (details.scopes.length === 0) {
    throw invalidGrantError(
      'No scope was allowed, so there is no token. Redeem the code at the authorization endpoint.',
    );
  }
  return services.grants.createGrant(app, details.scopes, { code: await markCodeUsed(services, app, form) });
}

export function matchesClientId(app: RegisteredApp, form: URLSearchParams): boolean {
  return URL.parse(form.get('client_id') ?? '')?.href === app.id;
}

export function invalidGrantError(reason: string): HTTPException {
  return oauthError(400, 'invalid_grant', reason);
}

/** Returns the form's code, after checking its app, its redirect URI and its PKCE verifier (RFC 7636, section 4.6). */
async function verifyCode(
  { grants }: AppServices,
  form: URLSearchParams,
): Promise<AppCredential<AuthorizationCodeDetails>> {
  const missing = ['code', 'client_id', 'redirect_uri'].find((name) => !form.get(name));
  if (missing) throw oauthError(400, 'invalid_request', `There is no ${missing}.`);
  const code = await grants.findCredential<AuthorizationCodeDetails>(CODE_KIND, form.get('code') ?? '');
  if (!code) throw invalidGrantError('The code is unknown or has expired.');
  if (!matchesClientId(code.app, form) || form.get('redirect_uri') !== code.details.redirectUri) {
    throw invalidGrantError('The code was issued for another client_id or redirect_uri.');
  }
  // A verifier for a code that has no challenge fails too: somebody removed the challenge from the authorization
  // request (a PKCE downgrade, RFC 9700, section 4.8).
  const verifier = form.get('code_verifier') || null;
  const expectedChallenge = verifier && hash('sha256', verifier, 'base64url');
  if (expectedChallenge !== code.details.challenge) {
    throw invalidGrantError('The code_verifier does not fit the code_challenge.');
  }
  return code;
}

/**
 * Marks the code as used and returns its digest. A code that is used twice has leaked, so the grant that it was first
 * exchanged for is revoked (RFC 6749, section 4.1.2).
 */
async function markCodeUsed({ core, grants }: AppServices, app: RegisteredApp, form: URLSearchParams): Promise<string> {
  const digest = hash('sha256', form.get('code') ?? '');
  // `bypassesNonceLimit` records the use even when untrusted requests have filled the table of nonces.
  const isFirstUse = await core.nonces.consume(`${CODE_KIND} ${digest}`, CODE_LIFETIME_MS, {
    bypassesNonceLimit: true,
  });
  if (isFirstUse) return digest;
  for (const { id, details } of await grants.list<{ code: string }>(app.id)) {
    if (details?.code === digest) await grants.revoke(id);
  }
  throw invalidGrantError('The code has been used already.');
}
