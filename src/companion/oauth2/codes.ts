import { hash } from 'node:crypto';
import type { HTTPException } from 'hono/http-exception';
import type { Apps } from '../apps/apps.ts';
import { oauthError } from '../apps/bearer.ts';
import type { App, Credential, Grant, Grants } from '../apps/grants.ts';

// Issues and redeems OAuth 2 authorization codes (RFC 6749, sections 4.1.2 and 4.1.3).

/** The data stored with a code: the redirect URI and PKCE challenge that it is bound to, and the allowed scopes. */
export interface CodeDetails {
  redirectUri: string;
  challenge: string | null;
  scopes: string[];
}

const CODE = 'oauth2.code';
const CODE_MS = 10 * 60_000;

export function issueCode(grants: Grants, appId: string, details: CodeDetails): Promise<string> {
  return grants.issue({ kind: CODE, appId, lifetimeMs: CODE_MS, details });
}

/** Redeems a code for an app that only signs the owner in and gets no token. Returns the scopes that were allowed. */
export async function redeemForProfile(apps: Apps, form: URLSearchParams): Promise<string[]> {
  const { app, details } = await provenCode(apps, form);
  await spend(apps, app, form);
  return details.scopes;
}

/** Redeems a code and creates its grant. No grant exists before this step, so an abandoned flow leaves none behind. */
export async function redeemForGrant(apps: Apps, form: URLSearchParams): Promise<Grant> {
  const { app, details } = await provenCode(apps, form);
  if (details.scopes.length === 0) {
    throw invalidGrant('No scope was allowed, so there is no token. Redeem the code at the authorization endpoint.');
  }
  return apps.grants.grant(app, details.scopes, { code: await spend(apps, app, form) });
}

export function isSentBy(app: App, form: URLSearchParams): boolean {
  return URL.parse(form.get('client_id') ?? '')?.href === app.id;
}

export function invalidGrant(reason: string): HTTPException {
  return oauthError(400, 'invalid_grant', reason);
}

/** Returns the form's code, after checking its app, its redirect URI and its PKCE verifier (RFC 7636, section 4.6). */
async function provenCode({ grants }: Apps, form: URLSearchParams): Promise<Credential<CodeDetails>> {
  const missing = ['code', 'client_id', 'redirect_uri'].find((name) => !form.get(name));
  if (missing) throw oauthError(400, 'invalid_request', `There is no ${missing}.`);
  const code = await grants.find<CodeDetails>(CODE, form.get('code') ?? '');
  if (!code) throw invalidGrant('The code is unknown or has expired.');
  if (!isSentBy(code.app, form) || form.get('redirect_uri') !== code.details.redirectUri) {
    throw invalidGrant('The code was issued for another client_id or redirect_uri.');
  }
  // A verifier for a code that has no challenge fails too: somebody removed the challenge from the authorization
  // request (a PKCE downgrade, RFC 9700, section 4.8).
  const verifier = form.get('code_verifier') || null;
  if ((verifier && hash('sha256', verifier, 'base64url')) !== code.details.challenge) {
    throw invalidGrant('The code_verifier does not fit the code_challenge.');
  }
  return code;
}

/**
 * Marks the code as used and returns its digest. A code that is used twice has leaked, so the grant that it was first
 * exchanged for is revoked (RFC 6749, section 4.1.2).
 */
async function spend({ core, grants }: Apps, app: App, form: URLSearchParams): Promise<string> {
  const digest = hash('sha256', form.get('code') ?? '');
  if (await core.nonces.spend(`${CODE} ${digest}`, CODE_MS, { isGranted: true })) return digest;
  for (const { id, details } of await grants.list<{ code: string }>(app.id)) {
    if (details?.code === digest) await grants.revoke(id);
  }
  throw invalidGrant('The code has been used already.');
}
