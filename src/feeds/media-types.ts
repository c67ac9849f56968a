/** The media types (`Content-Type` values) of the formats that Tentpost writes. */
export const MEDIA_TYPES = {
  atom: 'application/atom+xml',
  rss: 'application/rss+xml',
  jsonFeed: 'application/feed+json',
  activity: 'application/activity+json',
  tent: 'application/vnd.tent.v0+json',
  webFinger: 'application/jrd+json',
  json: 'application/json',
  xml: 'application/xml',
} as const;

/** The `Cache-Control` value for a file whose path has a digest of its content, and so never changes (RFC 8246). */
export const IMMUTABLE_CACHE_CONTROL = 'public, max-age=31536000, immutable';

/** Matches `application/activity+json`, or `application/ld+json` with the Activity Streams profile. */
const ACTIVITY_PUB_MEDIA_TYPE = /^application\/(activity\+json|ld\+json.*www\.w3\.org\/ns\/activitystreams)/i;

/**
 * Returns true for either media type of an ActivityPub document
 * (https://www.w3.org/TR/activitypub/#retrieving-objects).
 */
export function isActivityPubMediaType(type: unknown): boolean {
  return typeof type === 'string' && ACTIVITY_PUB_MEDIA_TYPE.test(type);
}
