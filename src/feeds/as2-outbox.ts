import { activitiesOf } from '../model/activity.ts';
import { activityPubUrl, actorUrl } from '../model/companion.ts';
import { urnFor } from '../model/ids.ts';
import { objectPath, urlOf } from '../model/paths.ts';
import type { Publisher, Site } from '../model/site.ts';
import { AS2_CONTEXT, as2Activity, type Naming } from './as2.ts';
import { type Document, jsonDocument } from './document.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { pagesOf } from './paging.ts';

const OUTBOX = '/outbox.json';

/**
 * Returns the ids for the static outbox. A post has the id that the companion gives it or, without a companion, the URL
 * of its JSON object. Neither changes with the post's slug. `post.returns` counts how often the post was restored after
 * a deletion, and gives each restored post a new id.
 */
function staticNaming(site: Publisher): Naming {
  const { companionUrl } = site;
  return {
    actor: companionUrl ? actorUrl(companionUrl) : site.url,
    post: (post) =>
      companionUrl
        ? activityPubUrl(companionUrl, post)
        : urlOf(site, objectPath(post.id)) + (post.returns > 0 ? `#${post.returns}` : ''),
    activity: (key) => `${urlOf(site, OUTBOX)}#${urnFor(site.id, `activity/${key}`).slice('urn:uuid:'.length)}`,
  };
}

/**
 * Lists the files of the static Activity Streams 2.0 outbox: the collection and its pages. `first` is the newest page,
 * and `next` leads to older ones (https://www.w3.org/TR/activitypub/#outbox).
 */
export function outboxDocuments(site: Site): Document[] {
  // Deletions that were undone are included. A restored post has a new id here, so its former id stays deleted.
  const activities = activitiesOf(site, [...site.deleted, ...site.undone]);
  const naming = staticNaming(site);
  const pages = pagesOf(activities, site.tallies);
  const pathOf = (number: number): string => `/outbox/${number}.json`;
  const link = (number?: number): string | undefined => (number ? urlOf(site, pathOf(number)) : undefined);
  const document = (path: string, fields: () => object): Document =>
    jsonDocument(path, () => ({ '@context': AS2_CONTEXT, id: urlOf(site, path), ...fields() }), MEDIA_TYPES.activity);

  return [
    document(OUTBOX, () => ({
      type: 'OrderedCollection',
      attributedTo: naming.actor,
      totalItems: activities.length,
      first: link(pages.findLast(({ items }) => items.length > 0)?.number ?? 1),
      last: link(1),
    })),
    ...pages.map(({ number, items, older, newer }) => ({
      inputs: [items, newer],
      ...document(pathOf(number), () => ({
        type: 'OrderedCollectionPage',
        partOf: urlOf(site, OUTBOX),
        next: link(older),
        prev: link(newer),
        orderedItems: items.map((activity) => as2Activity(site, naming, activity)),
      })),
    })),
  ];
}
