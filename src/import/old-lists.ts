import { posix } from 'node:path';
import { TAXONOMIES } from '../content/habits.ts';
import { withoutIndex } from '../model/aliases.ts';
import { encodePath, tagPath } from '../model/paths.ts';
import { redirectPage } from '../model/redirect-page.ts';
import { tagNamed } from '../model/tag.ts';
import { groupOf, listOf } from './data.ts';
import { lettersOf, type OldLinks } from './old-links.ts';
import { type Entry, isHidden } from './survey.ts';
import type { Tool } from './tool.ts';

const LIST = /\/(?:tags?|category|categories|topics?)\/([^/]+)$/;

/** A redirect for `public/` from each old list of a tag or category, where Tentpost has that list somewhere else. */
export function redirectsOfLists(entries: Entry[], tool: Tool, links: OldLinks): [file: string, html: string][] {
  const terms = entries.filter((entry) => entry.kind === 'post' && !isHidden(entry)).flatMap(termsOf);
  const byLetters = new Map(terms.map(({ name }) => [lettersOf(name), name]));
  const names = new Map<string, string>();
  for (const path of links.paths) {
    const name = byLetters.get(lettersOf(LIST.exec(path)?.[1] ?? ''));
    if (name && LIST.test(path)) names.set(path, name);
  }
  for (const { taxonomy, name } of terms) {
    const slug = tool.slugOfTerm?.(name);
    if (slug) names.set(posix.join('/', taxonomy, posix.join('/', slug)), name);
  }

  const pathOf = (name: string): string => tagPath(tagNamed(name));
  const taken = [...entries.map(({ address }) => address), ...terms.map(({ name }) => pathOf(name))];
  for (const path of taken) names.delete(withoutIndex(path));
  return [...names].map(([path, name]) => {
    const href = `${encodePath(posix.relative(path, pathOf(name)))}/`;
    return [posix.join('public', path, 'index.html'), redirectPage({ lang: tool.settings.lang ?? 'en', href })];
  });
}

function termsOf({ document: { data } }: Entry): { taxonomy: string; name: string }[] {
  return TAXONOMIES.flatMap((taxonomy) =>
    listOf(groupOf(data.taxonomies)[taxonomy] ?? data[taxonomy]).map((name) => ({ taxonomy, name })),
  );
}
