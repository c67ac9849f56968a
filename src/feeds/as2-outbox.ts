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

/** A post is named as the companion names it, or else by its object's URL. Neither changes with its slug. */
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

/** The collection and its pages. `first` is the newest, and `next` leads to older ones. */
export function outboxDocuments(site: Site): Document[] {
  // A post that came back has a new id here, so its former one stays deleted.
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
