export const MEDIA_TYPES = {
  atom: 'application/atom+xml',
  rss: 'application/rss+xml',
  jsonFeed: 'application/feed+json',
  json: 'application/json',
  xml: 'application/xml',
} as const;
