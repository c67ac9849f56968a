import mime from 'mime';
import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import type { FeedPaths } from '../../model/paths.ts';

const BY_PATH: [RegExp, string][] = [
  [/\/feed\.xml$|^\/feed\/archive\//, MEDIA_TYPES.atom],
  [/\/rss\.xml$/, MEDIA_TYPES.rss],
  [/\/feed\.json$/, MEDIA_TYPES.jsonFeed],
  [/^\/outbox(\/\d+)?\.json$/, MEDIA_TYPES.activity],
];

/**
 * Returns the Content-Type for a file of the site. Feeds and the outbox are recognized by path, because their
 * extensions say only XML or JSON. `feeds` holds the configured paths of the main feeds.
 */
export function mediaTypeOf(path: string, feeds: FeedPaths): string {
  const moved = { [feeds.atom]: MEDIA_TYPES.atom, [feeds.rss]: MEDIA_TYPES.rss, [feeds.json]: MEDIA_TYPES.jsonFeed };
  const type =
    moved[path] ??
    BY_PATH.find(([pattern]) => pattern.test(path))?.[1] ??
    mime.getType(path) ??
    'application/octet-stream';
  return type.startsWith('text/') ? `${type}; charset=utf-8` : type;
}
