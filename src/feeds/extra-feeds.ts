import type { ExtraFeed } from '../model/site.ts';
import type { FeedChannel } from './channel.ts';

/**
 * Finds the channels (the whole site, a tag, a group and so on) that an entry of the config's `feeds.extra` names, and
 * returns each with the site path of its extra feed. `:slug` in the entry stands for one name in a path.
 */
export function matchExtraFeed({ list, path }: ExtraFeed, channels: FeedChannel[]): [string, FeedChannel][] {
  const [prefix = '', suffix] = list.split(':slug');
  return channels.flatMap((channel): [string, FeedChannel][] => {
    if (suffix === undefined) return channel.path === list ? [[path, channel]] : [];
    const slug = channel.path.slice(prefix.length, -suffix.length);
    const matches = prefix + slug + suffix === channel.path && /^[^/]+$/.test(slug);
    return matches ? [[path.replace(':slug', () => slug), channel]] : [];
  });
}
