import { HTTPException } from 'hono/http-exception';
import type { Apps } from './apps.ts';
import type { Grant, Grants } from './grants.ts';

export const ACCESS_TOKEN = 'oauth2.access';

/** What an OAuth 2 app can be allowed, in the consent page's words. */
export const SCOPES = {
  create: 'Publish posts, with their pictures and other files',
  draft: 'Write drafts',
  update: 'Read and edit any post or draft',
  delete: 'Delete any post',
  media: 'Upload pictures, audio and video',
  profile: 'See your name and picture, and edit your profile if it may edit posts',
};

export type Scope = keyof typeof SCOPES;

/** The grant behind a request's token. It must have the scope, or one of several; with none named, any grant will do. */
export async function requireBearer(
  { grants }: Apps,
  request: Request,
  scope: Scope | Scope[],
  tokenFromBody?: string | null,
): Promise<Grant> {
  const fromHeader = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1];
  if (fromHeader && tokenFromBody && fromHeader !== tokenFromBody) {
    throw oauthError(400, 'invalid_request', 'The header and the body have different tokens. Send one.');
  }
  const token = fromHeader ?? tokenFromBody;
  if (!token) throw oauthError(401, 'unauthorized', 'There is no access token.', 'Bearer');
  const grant = await grantBehind(grants, token);
  if (!grant) {
    throw oauthError(401, 'invalid_token', 'The token is unknown, expired or revoked.', 'Bearer error="invalid_token"');
  }
  requireScope(grant, scope);
  return grant;
}

/** A token may have been given fewer scopes than its grant has. */
export async function grantBehind(grants: Grants, token: string): Promise<(Grant & { expires?: number }) | undefined> {
  const { grant, details, expires } = (await grants.find<{ scopes: string[] } | null>(ACCESS_TOKEN, token)) ?? {};
  return grant && { ...grant, scopes: details?.scopes ?? grant.scopes, expires };
}

export function requireScope(grant: Grant, scope: Scope | Scope[]): void {
  const enough = [scope].flat();
  if (enough.length === 0 || enough.some((one) => grant.scopes.includes(one))) return;
  const challenge = `Bearer error="insufficient_scope", scope="${enough[0]}"`;
  throw oauthError(403, 'insufficient_scope', `That takes the scope ${enough.join(' or ')}.`, challenge);
}

/** An error in the form that OAuth 2 and Micropub share. */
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
