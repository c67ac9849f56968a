export const MEDIA_TYPES = {
  atom: 'application/atom+xml',
  rss: 'application/rss+xml',
  jsonFeed: 'application/feed+json',
  activity: 'application/activity+json',
  tent: 'application/vnd.tent.v0+json',
  json: 'application/json',
  xml: 'application/xml',
} as const;
