import { AS2_CONTEXT, type As2 } from '../../feeds/as2.ts';
import { actorUrl } from '../../model/companion.ts';
import type { Core } from '../core/core.ts';
import { isLiving, type LivingRecord } from '../core/posts.ts';

export const PROTOCOL = 'activitypub';

export type OwnIds = Record<'actor' | 'key' | 'inbox' | 'outbox' | 'followers' | 'following', string>;

/** Returns the URLs of the site's actor, key and collections. Other servers store them, so they must never change. */
export function ownIds({ url }: Core): OwnIds {
  return {
    actor: actorUrl(url),
    key: `${actorUrl(url)}#main-key`,
    inbox: `${url}ap/inbox`,
    outbox: `${url}ap/outbox`,
    followers: `${url}ap/followers`,
    following: `${url}ap/following`,
  };
}

/**
 * Finds the site's undeleted post that an ActivityPub id or a page URL refers to. An id has the form
 * `ap/posts/KEY/GENERATION`, and one from before the post was deleted and republished does not match.
 */
export async function ownPost(core: Core, id: string | undefined): Promise<LivingRecord | undefined> {
  const prefix = `${core.url}ap/posts/`;
  if (!id?.startsWith(prefix)) return core.posts.byUrl(id ?? '');
  const [key = '', number] = id.slice(prefix.length).split('/');
  const record = await core.posts.byKey(key);
  return isLiving(record) && Number(number) >= record.generation ? record : undefined;
}

/** Defines a JSON-LD term whose values are IRIs. */
const reference = (id: string): object => ({ '@id': id, '@type': '@id' });

/** The inline JSON-LD context for the extension properties that the companion's documents use. */
const TERMS = {
  toot: 'http://joinmastodon.org/ns#',
  gts: 'https://gotosocial.org/ns#',
  schema: 'http://schema.org#',
  PropertyValue: 'schema:PropertyValue',
  value: 'schema:value',
  discoverable: 'toot:discoverable',
  attributionDomains: 'toot:attributionDomains',
  manuallyApprovesFollowers: 'as:manuallyApprovesFollowers',
  alsoKnownAs: reference('as:alsoKnownAs'),
  movedTo: reference('as:movedTo'),
  webfinger: 'https://purl.archive.org/socialweb/webfinger#webfinger',
  QuoteRequest: 'https://w3id.org/fep/044f#QuoteRequest',
  QuoteAuthorization: 'https://w3id.org/fep/044f#QuoteAuthorization',
  interactionPolicy: reference('gts:interactionPolicy'),
  canQuote: reference('gts:canQuote'),
  automaticApproval: reference('gts:automaticApproval'),
  interactingObject: reference('gts:interactingObject'),
  interactionTarget: reference('gts:interactionTarget'),
};

/**
 * Serializes a document with its JSON-LD `@context`. It refers only to contexts that every server has built in, so
 * receivers need not fetch any.
 */
export function serialized(document: As2): string {
  return JSON.stringify({ '@context': [...AS2_CONTEXT, 'https://w3id.org/security/v1', TERMS], ...document });
}
