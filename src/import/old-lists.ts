import { posix } from 'node:path';
import { pathFault } from '../config/values.ts';
import { TAXONOMIES } from '../content/habits.ts';
import { withoutIndex } from '../model/aliases.ts';
import { encodePath, tagPath } from '../model/paths.ts';
import { redirectPage } from '../model/redirect-page.ts';
import { tagNamed } from '../model/tag.ts';
import { groupOf, listOf } from './data.ts';
import { asBuilt, type Entry, isListed } from './entry.ts';
import { lettersOf, type OldLinks } from './old-links.ts';
import type { Tool } from './tool.ts';

const LIST = /\/(?:tags?|category|categories|topics?)\/([^/]+)$/;

/**
 * Builds a redirect page under `public/` for each of the old site's tag and category pages whose address differs in
 * Tentpost. The old addresses come from the site's own links and from the generator's rules.
 */
export function redirectsOfLists(entries: Entry[], tool: Tool, links: OldLinks): [file: string, html: string][] {
  const posts = entries.filter(isListed);
  const tags = new Set(posts.flatMap((post) => asBuilt(post, 'tags')).map((name) => tagNamed(name).slug));
  const byLetters = Map.groupBy(tags, lettersOf);

  const moves = new Map<string, string | undefined>();
  for (const path of links.paths) {
    const { slug } = tagNamed(LIST.exec(path)?.[1] ?? '');
    const [alike, rival] = byLetters.get(lettersOf(slug)) ?? [];
    // A linked page belongs to the tag with the same slug, or else to the only tag with the same letters.
    if (slug) moves.set(path, tags.has(slug) ? slug : rival ? undefined : alike);
  }
  for (const { taxonomy, name } of posts.flatMap(termsOf)) {
    const old = tool.slugOfTerm?.(name);
    if (old) moves.set(`/${taxonomy}/${old}`, tagNamed(name).slug);
  }

  const pageOf = (slug: string): string => tagPath({ name: slug, slug });
  const addresses = entries.flatMap((entry) => [entry.address, ...asBuilt(entry, 'aliases')]);
  // The build treats two addresses that differ only in case as the same.
  const keyOf = (path: string): string => withoutIndex(posix.join('/', path)).toLowerCase();
  const taken = new Set([...addresses, ...tags.values().map(pageOf)].map(keyOf));
  return [...moves].flatMap(([path, slug]) => {
    if (!slug || !tags.has(slug) || pathFault(path) || taken.has(keyOf(path))) return [];
    taken.add(keyOf(path));
    const href = `${encodePath(posix.relative(path, pageOf(slug)))}/`;
    return [[posix.join('public', path, 'index.html'), redirectPage({ lang: tool.settings.lang ?? 'en', href })]];
  });
}

function termsOf({ document: { data } }: Entry): { taxonomy: string; name: string }[] {
  return TAXONOMIES.flatMap((taxonomy) =>
    listOf(groupOf(data.taxonomies)[taxonomy] ?? data[taxonomy]).map((name) => ({ taxonomy, name })),
  );
}
