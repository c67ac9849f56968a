import { CONFIG_FILE } from '../../config/load.ts';
import type { GroupConfig } from '../../config/structure.ts';
import { getStrings } from '../../language/strings.ts';
import type { Post } from '../../model/post.ts';
import type { TagListing } from '../../model/site.ts';
import type { PostGroup } from '../../model/structure.ts';
import { toTag } from '../../model/tag.ts';
import { deriveTitle } from '../assemble/page.ts';
import { listTags } from '../assemble/tags.ts';
import { typeset } from '../texts/typeset.ts';
import type { StructureContext } from './context.ts';
import { listKeyItems, toName } from './key-values.ts';
import { sortInReadingOrder } from './series.ts';

// Selects the posts of each series, and of each entry of the config's `groups`. A series is the built-in group for the
// key `series`. An entry selects posts by their `folder`, by a front-matter `key` such as `categories`, or by both. With
// a `value` it gives one list, and without one it gives a list for each value that the key has in any post.

/** A group before it is known whether its address is free. */
export type GroupContent = Omit<PostGroup, 'hasPage' | 'isLinked'>;

/** The groups that one entry of the config gives. */
export interface GroupSet {
  groups: GroupContent[];
  /** The page that lists the groups, if there is one for each value of a key. */
  index?: { path: string; title?: string; defaultTitle: string; description?: string; groupPaths: string[] };
}

/** Builds the groups of the config, and the series. `posts` are the listed posts, newest first. */
export async function buildGroupSets(posts: Post[], context: StructureContext): Promise<GroupSet[]> {
  const { groups } = context.config;
  const hasOwnSeries = groups.some(({ key, value }) => key === 'series' && !value);
  const entries = hasOwnSeries ? groups : [...groups, { key: 'series' }];
  const sets: GroupSet[] = [];
  for (const entry of entries) sets.push(await buildGroupSet(entry, posts, context));
  return sets;
}

async function buildGroupSet(entry: GroupConfig, allPosts: Post[], context: StructureContext): Promise<GroupSet> {
  const { folder, key, value, title, description } = entry;
  const posts = folder ? selectFolder(folder, allPosts, context) : allPosts;
  if (!key) {
    const listing = { name: deriveTitle(`/${folder}/`), slug: '', posts };
    return { groups: [await buildGroup(entry, listing, context)] };
  }

  // A key's values are given slugs and grouped just as tags are.
  const listings = listTags(posts, (post) => listKeyItems(post, key).map((item) => toTag(toValueName(item, key))));
  if (value) {
    const tag = toTag(value);
    const listing = listings.find(({ slug }) => slug === tag.slug) ?? { ...tag, posts: [] };
    return { groups: [await buildGroup(entry, listing, context)] };
  }

  // A value that has an entry of its own gets its list from that entry, and is only linked from this index.
  const ownEntries = context.config.groups.filter((other) => other.key === key && other.folder === folder);
  const groups: GroupContent[] = [];
  const groupPaths: string[] = [];
  for (const listing of listings) {
    const ownEntry = ownEntries.find((other) => other.value && toTag(other.value).slug === listing.slug);
    groupPaths.push(buildGroupPath(ownEntry ?? entry, listing.slug));
    if (!ownEntry) groups.push(await buildGroup({ key, path: entry.path }, listing, context));
  }
  const defaultTitle = key === 'series' ? getStrings(context.config).seriesList : deriveTitle(`/${key}/`);
  // The index is at the folder above the one whose name holds the placeholder.
  const path = buildGroupPath(entry, ':slug').replace(/[^/]*:slug.*/, '');
  return { groups, index: { path, title, defaultTitle, description, groupPaths } };
}

function buildGroupPath({ folder, key, path }: GroupConfig, slug: string): string {
  const pattern = path ?? (key ? `/${toTag(key).slug}/:slug/` : `/${folder}/`);
  return pattern.replace(':slug', slug);
}

async function buildGroup(
  entry: GroupConfig,
  { name, slug, posts }: TagListing,
  context: StructureContext,
): Promise<GroupContent> {
  const { folder, key, title, description } = entry;
  const path = buildGroupPath(entry, slug);
  // A list's text is an `_index.md`: the one in its folder, or else the one in the folder named like its address.
  const textInFolder = folder && !key ? await context.readIndexText(folder, path) : undefined;
  const text = textInFolder ?? (await context.readIndexText(path, path));
  return {
    type: key === 'series' ? 'series' : 'custom',
    path,
    name: title === undefined && text?.title ? text.title : typeset(title ?? name, context.config),
    description: typeset(description ?? '', context.config),
    text,
    posts,
    readingOrder: key === 'series' ? sortInReadingOrder(posts, slug) : undefined,
  };
}

/** Returns the group name for a front-matter value, or ''. A boolean is a name too, except under `series`. */
function toValueName(item: unknown, key: string): string {
  return typeof item === 'boolean' && key !== 'series' ? String(item) : (toName(item) ?? '');
}

function selectFolder(folder: string, posts: Post[], { contentFolder, problems }: StructureContext): Post[] {
  if (!contentFolder.keys().some((path) => path.normalize('NFC').startsWith(`${folder}/`))) {
    const cause = `\`groups\` names the folder content/${folder}/, which has no files, so its list is empty.`;
    problems.warn({ file: CONFIG_FILE }, cause, 'Give the path from content/, such as "gear" or "posts/gear".');
  }
  return posts.filter(({ file }) => file.normalize('NFC').startsWith(`content/${folder}/`));
}
