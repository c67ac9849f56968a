import { CONFIG_FILE } from '../../config/load.ts';
import { tagPath } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import type { Site } from '../../model/site.ts';
import {
  type IndexPage,
  type ListText,
  listSeriesParts,
  type PostGroup,
  type SiteStructure,
} from '../../model/structure.ts';
import { parseBoolean } from '../front-matter/plain-values.ts';
import { typeset } from '../texts/typeset.ts';
import { UsedAddresses } from './addresses.ts';
import type { StructureContext } from './context.ts';
import { buildGroupSets, type GroupContent, type GroupSet } from './groups.ts';
import { findKey } from './key-values.ts';
import { buildNavigation } from './navigation.ts';
import { warnAboutSeriesKeys } from './series.ts';
import { declaresTranslation, joinTranslations, listLanguageGroups } from './translations.ts';

// The entry point of this folder, which works out how a site's posts and pages are arranged. A "group" is a list of
// posts with a page and feeds of its own: a series, the posts in one language, or an entry of the config's `groups`. An
// "index" is a page that links to such groups, or to the site's pages.

/** Builds the site's groups, indexes, translations, menu and pinned posts from what is listed and not a draft. */
export async function buildStructure(site: Site, context: StructureContext): Promise<SiteStructure> {
  const posts = site.posts.filter((post) => !post.draft);
  const listed = [...posts, ...site.pages.filter(({ draft, unlisted }) => !draft && !unlisted)];
  for (const post of posts) warnAboutSeriesKeys(post, context);

  const translations = joinTranslations(site, listed, context);
  const isTranslated = translations.size > 0 || listed.some(declaresTranslation);
  const sets = await buildGroupSets(posts, context);
  const addresses = new UsedAddresses(site, context.publicFolder);
  const groups = placeGroups(
    [...sets.flatMap((set) => set.groups), ...(isTranslated ? listLanguageGroups(posts) : [])],
    addresses,
    context,
  );

  const linkedGroups = new Map(groups.filter(({ isLinked }) => isLinked).map((group) => [group.path, group]));
  const toIndexLink = (group: PostGroup): IndexPage['links'][number] => {
    // Only a series has a `readingOrder`. In it, a post and its translations count as one part.
    const members = group.readingOrder ? listSeriesParts(group, translations, site.lang) : group.posts;
    return { path: group.path, title: group.name, count: members.length };
  };
  const indexes: IndexPage[] = [];
  for (const { index } of sets) {
    const links = index?.groupPaths.flatMap((path) => linkedGroups.get(path) ?? []).map(toIndexLink) ?? [];
    if (index && links.length > 0 && !addresses.claim(index.path))
      indexes.push(await buildIndex(index, links, context));
  }

  const pinnedIds = posts.filter((post) => isPinned(post, context)).map(({ id }) => id);
  const tagTexts = await readTagTexts(site, context);
  const structure = {
    groups,
    indexes,
    tagTexts,
    translations,
    pinnedIds,
    menu: { isCustom: false, header: [], footer: [] },
  };
  // The menu comes last, because its entries can name the groups and indexes.
  const { menu, pageIndex } = buildNavigation({ ...site, structure }, addresses, context);
  return { ...structure, menu, indexes: pageIndex ? [...indexes, pageIndex] : indexes };
}

async function readTagTexts({ tags }: Site, context: StructureContext): Promise<SiteStructure['tagTexts']> {
  const texts = new Map<string, ListText>();
  for (const tag of tags) {
    const text = await context.readIndexText(tagPath(tag), tagPath(tag));
    if (text) texts.set(tag.slug, text);
  }
  return texts;
}

/** Gives each group its page, unless the site already has something at its address. */
function placeGroups(groups: GroupContent[], addresses: UsedAddresses, { problems }: StructureContext): PostGroup[] {
  return groups.flatMap((group) => {
    // `claim` takes a free address and returns undefined. For a used one it returns what kind of page is there.
    const owner = addresses.claim(group.path);
    if (owner !== 'generated') return { ...group, hasPage: !owner, isLinked: owner !== 'unlisted' };
    const cause = `The list "${group.name}" is left out, because another list is at ${group.path}.`;
    problems.warn({ file: CONFIG_FILE }, cause, 'Give it another `path` under `groups`.');
    return [];
  });
}

async function buildIndex(
  { path, title, defaultTitle, description = '' }: NonNullable<GroupSet['index']>,
  links: IndexPage['links'],
  context: StructureContext,
): Promise<IndexPage> {
  const text = await context.readIndexText(path, path);
  return {
    path,
    title: title === undefined ? text?.title || defaultTitle : typeset(title, context.config),
    description: typeset(description, context.config),
    text,
    links,
  };
}

function isPinned(post: Post, { locateKey, problems }: StructureContext): boolean {
  // `extra` holds the front-matter keys that are not in Tentpost's schema.
  const written = findKey(post.extra, 'pinned');
  if (!written) return false;
  const pinned = parseBoolean(written.value);
  if (pinned === undefined) {
    const cause = `\`${written.key}\` is neither true nor false, so the post is not pinned.`;
    problems.warn(locateKey(post.file, written.key), cause, `Write \`${written.key}: true\`, or remove the key.`);
  }
  return pinned ?? false;
}
