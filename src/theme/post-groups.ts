import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { listSeriesParts, type PostGroup } from '../model/structure.ts';

// What a post's page shows of the series and other groups that the post is in.

/** A link to the page of a group or an index. `path` is a site path, such as `/series/alps/`. */
export interface GroupLink {
  name: string;
  path: string;
  /** The language of the group's posts and of its name, if the group is that of a language. */
  lang?: string;
}

/** A post's place in a series. */
export interface SeriesPlace {
  name: string;
  /** The site path of the series' page, unless that may not be linked to. */
  path?: string;
  /** The post's position, starting at 1, and the number of parts. */
  number: number;
  count: number;
  /** The parts in reading order. Of a long series, only those around the post. */
  parts: Post[];
  /** The position of the first of `parts`. */
  firstNumber: number;
  previous?: Post;
  next?: Post;
}

export interface PostGroupLinks {
  series?: SeriesPlace[];
  /** The groups from the config that the post is in. */
  groups?: GroupLink[];
  /** The list of the posts in this post's language, on a site that has translations. */
  language?: GroupLink;
}

/** The most parts that a post's page lists, so that a series of hundreds does not make each of its pages large. */
const MAX_LISTED_PARTS = 25;

/** Returns the series and groups of each post that is in any. */
export function collectPostGroupLinks({ structure }: Site): Map<Post, PostGroupLinks> {
  const linksByPost = new Map<Post, PostGroupLinks>();
  if (!structure) return linksByPost;
  for (const group of structure.groups) {
    const partsByLanguage = new Map<string, Post[]>();
    for (const post of group.posts) {
      const links = linksByPost.get(post) ?? {};
      linksByPost.set(post, links);
      if (group.type === 'series') {
        const parts = partsByLanguage.get(post.lang) ?? listSeriesParts(group, structure.translations, post.lang);
        partsByLanguage.set(post.lang, parts);
        links.series = [...(links.series ?? []), findPlace(post, parts, group)];
      } else if (group.type === 'language') links.language = toGroupLink(group);
      else if (group.isLinked) links.groups = [...(links.groups ?? []), toGroupLink(group)];
    }
  }
  return linksByPost;
}

/** Lists the indexes, and the groups that no index links to, so that the archive leads to every group. */
export function listTopGroupLinks({ structure }: Site): GroupLink[] {
  const { groups = [], indexes = [] } = structure ?? {};
  const indexedPaths = new Set(indexes.flatMap(({ links }) => links.map(({ path }) => path)));
  return [
    ...indexes.map(({ title, path }) => ({ name: title, path })),
    ...groups.filter(({ path, isLinked }) => isLinked && !indexedPaths.has(path)).map(toGroupLink),
  ];
}

function toGroupLink({ name, path, lang }: PostGroup): GroupLink {
  return { name, path, lang };
}

function findPlace(post: Post, parts: Post[], { name, path, isLinked }: PostGroup): SeriesPlace {
  const index = parts.indexOf(post);
  const start = Math.max(0, Math.min(index - Math.floor(MAX_LISTED_PARTS / 2), parts.length - MAX_LISTED_PARTS));
  return {
    name,
    path: isLinked ? path : undefined,
    number: index + 1,
    count: parts.length,
    parts: parts.slice(start, start + MAX_LISTED_PARTS),
    firstNumber: start + 1,
    previous: parts[index - 1],
    next: parts[index + 1],
  };
}
