import { createHmac, timingSafeEqual } from 'node:crypto';
import type { As2 } from '../../feeds/as2.ts';
import type { Actor } from './actors.ts';
import { answer } from './delivery.ts';
import type { Federation } from './federation.ts';
import { messageTo } from './follows.ts';
import { ownPost } from './ids.ts';

// FEP-044f. An authorization's URL holds what it permits, under our seal, so that strangers fill no table.

export interface QuoteRequest {
  id: string;
  /** The post that is quoted. */
  object: string;
  /** The post that quotes it. */
  instrument: string;
}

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

/** It lapses when the post is deleted or the quoter is blocked. */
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
