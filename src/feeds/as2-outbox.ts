import { listActivities } from '../model/activity.ts';
import { activityPubUrl, actorUrl } from '../model/companion.ts';
import { buildSiteUrn } from '../model/ids.ts';
import { objectPath, urlOf } from '../model/paths.ts';
import type { Site, SiteIdentity } from '../model/site.ts';
import { AS2_CONTEXT, type As2IdScheme, toAs2Activity } from './as2.ts';
import { createJsonDocument, type FeedDocument } from './document.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { paginateActivities } from './paging.ts';

const OUTBOX_PATH = '/outbox.json';
const OLDEST_PAGE_NUMBER = 1;

/**
 * Returns the ids for the static outbox. A post has the id that the companion gives it or, without a companion, the URL
 * of its JSON object. Neither changes with the post's slug. `post.returns` counts how often the post was restored after
 * a deletion, and gives each restored post a new id.
 */
function createStaticIdScheme(site: SiteIdentity): As2IdScheme {
  const { companionUrl } = site;
  return {
    actor: companionUrl ? actorUrl(companionUrl) : site.url,
    post(post) {
      if (companionUrl) return activityPubUrl(companionUrl, post);
      const objectUrl = urlOf(site, objectPath(post.id));
      return post.returns > 0 ? `${objectUrl}#${post.returns}` : objectUrl;
    },
    activity(key) {
      const uuid = buildSiteUrn(site.id, `activity/${key}`).slice('urn:uuid:'.length);
      return `${urlOf(site, OUTBOX_PATH)}#${uuid}`;
    },
  };
}

/**
 * Lists the files of the static Activity Streams 2.0 outbox: the collection and its pages. `first` is the newest page,
 * and `next` leads to older ones (https://www.w3.org/TR/activitypub/#outbox).
 */
export function listOutboxDocuments(site: Site): FeedDocument[] {
  // Deletions that were undone are included. A restored post has a new id here, so its former id stays deleted.
  const activities = listActivities(site, [...site.deleted, ...site.undone]);
  const ids = createStaticIdScheme(site);
  // `site.tallies` counts the activities that were ever published, so that deleting a post moves no page boundary.
  const pages = paginateActivities(activities, site.tallies);
  const pagePath = (number: number): string => `/outbox/${number}.json`;
  const pageUrl = (number?: number): string | undefined => (number ? urlOf(site, pagePath(number)) : undefined);
  const createDocument = (path: string, fields: () => object): FeedDocument =>
    createJsonDocument(
      path,
      () => ({ '@context': AS2_CONTEXT, id: urlOf(site, path), ...fields() }),
      MEDIA_TYPES.activity,
    );

  return [
    createDocument(OUTBOX_PATH, () => ({
      type: 'OrderedCollection',
      attributedTo: ids.actor,
      totalItems: activities.length,
      first: pageUrl(pages.findLast(({ items }) => items.length > 0)?.number ?? OLDEST_PAGE_NUMBER),
      last: pageUrl(OLDEST_PAGE_NUMBER),
    })),
    ...pages.map(({ number, items, older, newer }) => ({
      // The build renders a page again only if these values change.
      inputs: [items, newer],
      ...createDocument(pagePath(number), () => ({
        type: 'OrderedCollectionPage',
        partOf: urlOf(site, OUTBOX_PATH),
        next: pageUrl(older),
        prev: pageUrl(newer),
        orderedItems: items.map((activity) => toAs2Activity(site, ids, activity)),
      })),
    })),
  ];
}
