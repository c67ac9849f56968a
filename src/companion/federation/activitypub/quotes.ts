import { createHmac, timingSafeEqual } from 'node:crypto';
import type { As2Object } from '../../../feeds/as2.ts';
import type { RemoteActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { enqueueAnswer } from './delivery.ts';
import { buildDirectActivity } from './follows.ts';
import { findLocalPost } from './ids.ts';

// Authorizes quotes of the site's posts (FEP-044f, https://w3id.org/fep/044f). An authorization is not stored, so other
// servers cannot fill a table. Its URL holds a "grant", which encodes who may quote what, and an HMAC of that grant.

export interface QuoteRequest {
  id: string;
  /** The id of the post that is quoted. */
  object: string;
  /** The id of the post that quotes it. */
  instrument: string;
}

/** Queues an Accept with the authorization's URL if the quoted post is one of the site's, and a Reject otherwise. */
export async function answerQuoteRequest(
  federation: ActivityPubContext,
  actor: RemoteActor,
  request: QuoteRequest,
): Promise<void> {
  const { core } = federation;
  const { id, handle } = actor.person;
  const isLocalPost = Boolean(await findLocalPost(core, request.object));
  const message = buildDirectActivity(federation, id, isLocalPost ? 'Accept' : 'Reject', {
    ...request,
    type: 'QuoteRequest',
    actor: id,
  });
  const grantFields = [request.object, request.instrument, id, handle ?? id];
  const grant = Buffer.from(JSON.stringify(grantFields)).toString('base64url');
  if (isLocalPost) message.activity.result = buildAuthorizationUrl(federation, grant);
  await enqueueAnswer(core, actor.inboxes.inbox, message);
}

/**
 * Builds the QuoteAuthorization for a grant. Returns undefined if the signature is wrong, the post has been deleted, or
 * the quoting actor is blocked.
 */
export async function buildQuoteAuthorization(
  federation: ActivityPubContext,
  grant: string,
  signature: string,
): Promise<As2Object | undefined> {
  const { core, ids } = federation;
  const actual = Buffer.from(signature);
  const expected = Buffer.from(signGrant(federation, grant));
  if (actual.length !== expected.length || !timingSafeEqual(actual, expected)) return undefined;
  // The fields are the quoted post, the quoting post, and the quoting actor's id and handle.
  const [interactionTarget, interactingObject, id, handle] = JSON.parse(Buffer.from(grant, 'base64url').toString());
  if (!(await findLocalPost(core, interactionTarget)) || (await core.blocks.isBlocked({ id, handle })))
    return undefined;
  const authorization = {
    id: buildAuthorizationUrl(federation, grant),
    type: 'QuoteAuthorization',
    attributedTo: ids.actor,
  };
  return { ...authorization, interactingObject, interactionTarget };
}

function buildAuthorizationUrl(federation: ActivityPubContext, grant: string): string {
  return `${federation.core.url}ap/quotes/${grant}/${signGrant(federation, grant)}`;
}

function signGrant({ keys }: ActivityPubContext, grant: string): string {
  return createHmac('sha256', keys.secret).update(grant).digest('base64url');
}
