import { createHmac, timingSafeEqual } from 'node:crypto';
import type { As2 } from '../../feeds/as2.ts';
import type { Actor } from './actors.ts';
import { answer } from './delivery.ts';
import type { Federation } from './federation.ts';
import { messageTo } from './follows.ts';
import { ownPost } from './ids.ts';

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
export async function answerQuoteRequest(federation: Federation, actor: Actor, request: QuoteRequest): Promise<void> {
  const { core } = federation;
  const { id, handle } = actor.person;
  const isOurs = Boolean(await ownPost(core, request.object));
  const message = messageTo(federation, id, isOurs ? 'Accept' : 'Reject', {
    ...request,
    type: 'QuoteRequest',
    actor: id,
  });
  const grant = Buffer.from(JSON.stringify([request.object, request.instrument, id, handle ?? id])).toString(
    'base64url',
  );
  if (isOurs) message.activity.result = urlOf(federation, grant);
  await answer(core, actor.inboxes.inbox, message);
}

/**
 * Builds the QuoteAuthorization for a grant. Returns undefined if the signature is wrong, the post has been deleted, or
 * the quoting actor is blocked.
 */
export async function quoteAuthorization(
  federation: Federation,
  grant: string,
  seal: string,
): Promise<As2 | undefined> {
  const { core, ids } = federation;
  const [given, right] = [Buffer.from(seal), Buffer.from(sealOf(federation, grant))];
  if (given.length !== right.length || !timingSafeEqual(given, right)) return undefined;
  const [interactionTarget, interactingObject, id, handle] = JSON.parse(Buffer.from(grant, 'base64url').toString());
  if (!(await ownPost(core, interactionTarget)) || (await core.blocks.covers({ id, handle }))) return undefined;
  const own = { id: urlOf(federation, grant), type: 'QuoteAuthorization', attributedTo: ids.actor };
  return { ...own, interactingObject, interactionTarget };
}

function urlOf(federation: Federation, grant: string): string {
  return `${federation.core.url}ap/quotes/${grant}/${sealOf(federation, grant)}`;
}

function sealOf({ keys }: Federation, grant: string): string {
  return createHmac('sha256', keys.secret).update(grant).digest('base64url');
}
