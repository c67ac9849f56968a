import { AS2_CONTEXT, type As2Object } from '../../../feeds/as2.ts';
import { actorUrl } from '../../../model/companion.ts';
import type { Core } from '../../core/core.ts';
import { type ExistingPostRecord, isExistingPost } from '../../core/posts.ts';

export const ACTIVITYPUB_PROTOCOL = 'activitypub';

export type LocalActorIds = Record<'actor' | 'key' | 'inbox' | 'outbox' | 'followers' | 'following', string>;

/** Returns the URLs of the site's actor, key and collections. Other servers store them, so they must never change. */
export function buildLocalActorIds({ url }: Core): LocalActorIds {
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
 * `ap/posts/KEY/GENERATION`. The generation increases when a post is deleted and republished, and an id with an earlier
 * generation does not match.
 */
export async function findLocalPost(core: Core, id: string | undefined): Promise<ExistingPostRecord | undefined> {
  const prefix = `${core.url}ap/posts/`;
  if (!id?.startsWith(prefix)) return core.posts.findByUrl(id ?? '');
  const [key = '', generation] = id.slice(prefix.length).split('/');
  const record = await core.posts.findByKey(key);
  return isExistingPost(record) && Number(generation) >= record.generation ? record : undefined;
}

/** Defines a JSON-LD term whose values are IRIs. */
const defineIdTerm = (id: string): object => ({ '@id': id, '@type': '@id' });

/** The inline JSON-LD context for the extension properties that the companion's documents use. */
const EXTENSION_TERMS = {
  toot: 'http://joinmastodon.org/ns#',
  gts: 'https://gotosocial.org/ns#',
  schema: 'http://schema.org#',
  PropertyValue: 'schema:PropertyValue',
  value: 'schema:value',
  discoverable: 'toot:discoverable',
  attributionDomains: 'toot:attributionDomains',
  manuallyApprovesFollowers: 'as:manuallyApprovesFollowers',
  alsoKnownAs: defineIdTerm('as:alsoKnownAs'),
  movedTo: defineIdTerm('as:movedTo'),
  webfinger: 'https://purl.archive.org/socialweb/webfinger#webfinger',
  QuoteRequest: 'https://w3id.org/fep/044f#QuoteRequest',
  QuoteAuthorization: 'https://w3id.org/fep/044f#QuoteAuthorization',
  interactionPolicy: defineIdTerm('gts:interactionPolicy'),
  canQuote: defineIdTerm('gts:canQuote'),
  automaticApproval: defineIdTerm('gts:automaticApproval'),
  interactingObject: defineIdTerm('gts:interactingObject'),
  interactionTarget: defineIdTerm('gts:interactionTarget'),
};

/**
 * Serializes a document with its JSON-LD `@context`. It refers only to contexts that every server has built in, so
 * receivers need not fetch any.
 */
export function serializeWithContext(document: As2Object): string {
  return JSON.stringify({ '@context': [...AS2_CONTEXT, 'https://w3id.org/security/v1', EXTENSION_TERMS], ...document });
}
