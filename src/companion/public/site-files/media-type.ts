import mime from 'mime';
import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import type { FeedPaths } from '../../../model/paths.ts';
import type { ExtraFeed } from '../../../model/site.ts';

const TYPES_BY_PATH: [RegExp, string][] = [
  [/\/feed\.xml$|^\/feed\/archive\//, MEDIA_TYPES.atom],
  [/\/rss\.xml$/, MEDIA_TYPES.rss],
  [/\/feed\.json$/, MEDIA_TYPES.jsonFeed],
  [/^\/outbox(\/\d+)?\.json$/, MEDIA_TYPES.activity],
];

/**
 * Returns the Content-Type for a file of the site. Feeds and the outbox are recognized by path, because their
 * extensions say only XML or JSON. `feeds` holds the configured paths of the main feeds and the extra ones.
 */
export function getMediaType(path: string, feeds: FeedPaths & { extra?: ExtraFeed[] }): string {
  const configuredFeedTypes = {
    [feeds.atom]: MEDIA_TYPES.atom,
    [feeds.rss]: MEDIA_TYPES.rss,
    [feeds.json]: MEDIA_TYPES.jsonFeed,
  };
  const type =
    configuredFeedTypes[path] ??
    findExtraFeedType(path, feeds.extra ?? []) ??
    TYPES_BY_PATH.find(([pattern]) => pattern.test(path))?.[1] ??
    mime.getType(path) ??
    'application/octet-stream';
  return type.startsWith('text/') ? `${type}; charset=utf-8` : type;
}

function findExtraFeedType(path: string, extraFeeds: ExtraFeed[]): string | undefined {
  // `:slug` stands for one name in a path.
  const toPattern = (feed: ExtraFeed): RegExp =>
    new RegExp(`^${feed.path.split(':slug').map(RegExp.escape).join('[^/]+')}$`);
  const format = extraFeeds.find((feed) => toPattern(feed).test(path))?.format;
  return format && MEDIA_TYPES[format === 'json' ? 'jsonFeed' : format];
}
