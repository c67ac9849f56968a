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

/** The `Cache-Control` of a file whose name holds a digest of its content. */
export const IMMUTABLE = 'public, max-age=31536000, immutable';

export function isActivityType(type: unknown): boolean {
  return (
    typeof type === 'string' && /^application\/(activity\+json|ld\+json.*www\.w3\.org\/ns\/activitystreams)/i.test(type)
  );
}
