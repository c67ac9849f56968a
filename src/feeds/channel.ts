import { stringsOf } from '../language/strings.ts';
import { filterPath, tagPath, typePath } from '../model/paths.ts';
import { POST_TYPES, type Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { lastChangeOf } from './entry.ts';

/** Something to subscribe to, whatever the format: the site, a tag, a filter or a type. */
export interface Channel {
  /** The site path of the list that it follows. */
  path: string;
  title: string;
  /** Plain text. May be empty. */
  description: string;
  /** The newest posts, up to the site's limit. */
  posts: Post[];
  /** The WebSub hub that hears of its changes. */
  hub?: string;
}

/** Atom wants a date even for an empty feed. Any real one would change the file with no news in it. */
const NEVER = '1970-01-01T00:00:00Z';

export function mainChannel(site: Site): Channel {
  return { ...channelOf(site, '/', site.title, site.posts), hub: site.feeds.hub };
}

export function channelsByTag(site: Site): Channel[] {
  return site.tags.map((tag) => channelOf(site, tagPath(tag), `${site.title}: ${tag.name}`, tag.posts));
}

export function channelsByFilter(site: Site): Channel[] {
  return site.filters.map((filter) =>
    channelOf(site, filterPath(filter), `${site.title}: ${filter.name}`, filter.posts),
  );
}

/** All five, so that a reader can subscribe before the first post of a type. */
export function channelsByType(site: Site): Channel[] {
  return POST_TYPES.map((type) => {
    const posts = site.posts.filter((post) => post.type === type);
    return channelOf(site, typePath(type), `${site.title}: ${stringsOf(site)[`${type}List`]}`, posts);
  });
}

/** The date of a feed that holds these posts, in the form of `Moment.utc`. */
export function feedDateOf(posts: Post[]): string {
  return posts.map(lastChangeOf).sort().at(-1) ?? NEVER;
}

function channelOf(site: Site, path: string, title: string, posts: Post[]): Channel {
  return { path, title, description: site.profile.bio.text, posts: posts.slice(0, site.feeds.limit) };
}
