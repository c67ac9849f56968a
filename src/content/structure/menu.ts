import { CONFIG_FILE } from '../../config/load.ts';
import type { MenuConfig } from '../../config/structure.ts';
import { getListingName } from '../../language/names.ts';
import { getStrings } from '../../language/strings.ts';
import { listAliases } from '../../model/aliases.ts';
import { listListings } from '../../model/listing.ts';
import { decodePath, encodePath } from '../../model/paths.ts';
import type { Site } from '../../model/site.ts';
import type { IndexPage, MenuLink } from '../../model/structure.ts';
import { formatPostLabel } from '../../theme/labels.ts';
import { SECTION_PATHS } from '../../theme/views.ts';
import { hasScheme, splitUrl } from '../links/link-resolver.ts';
import { toAddressKey } from './addresses.ts';
import type { StructureContext } from './context.ts';
import { createFileFinder } from './file-finder.ts';

// Resolves the entries of the config's `menu` to links.

/** Something on the site that an entry can name. `file` is the source of a post or page. */
interface MenuTarget {
  path: string;
  title: string;
  file?: string;
}

/**
 * Returns the links of the config's `menu`, in order. An entry that names nothing listed is left out with a warning,
 * so that hiding a page does not stop the build. `pageIndex` is the list of all pages, which an entry may also name.
 */
export function resolveMenu(
  entries: MenuConfig,
  site: Site,
  pageIndex: IndexPage,
  context: StructureContext,
): MenuLink[] {
  const targets = [...listMenuTargets(site), pageIndex];
  const byAddress = new Map(targets.map((target) => [toAddressKey(target.path), target]));
  for (const { from, to } of listAliases(site)) {
    const target = byAddress.get(toAddressKey(to));
    if (target && !byAddress.has(toAddressKey(from))) byAddress.set(toAddressKey(from), target);
  }
  const findFile = createFileFinder(site.url, context.sources);

  return entries.flatMap((entry, index): MenuLink | MenuLink[] => {
    const { label, href } = typeof entry === 'string' ? { label: undefined, href: entry } : entry;
    if (hasScheme(href)) return { label: label ?? (new URL(href).host || new URL(href).pathname), href };

    const [name, suffix] = splitUrl(href);
    const isAddress = name.startsWith('/') && !/\.(md|markdown)$/i.test(name);
    // A file's name is looked up as a link from a file in `content/pages/` would be.
    const file = isAddress ? undefined : findFile('pages/index.md', name);
    const target = file
      ? targets.find((other) => 'file' in other && other.file === file)
      : byAddress.get(toAddressKey(decodePath(name).replace(/^\/?/, '/')));
    if (target) return { label: label ?? target.title, href: encodePath(target.path) + suffix };
    // A plugin, a public file or another program on the host may serve the address. The build checks it later.
    if (isAddress && label) return { label, href };

    const reason = file ? `${file} is hidden or unlisted` : 'the site lists no such page';
    const fix = file
      ? 'Publish it, take it out of the menu, or link to its address with { label, href }.'
      : "Name a file such as 'about.md' or an address such as '/archive/'. For any other address, write { label, href }.";
    context.problems.warn({ file: CONFIG_FILE }, `\`menu[${index}]\`, "${href}", is left out: ${reason}.`, fix);
    return [];
  });
}

/** Lists all that has a title. Of two targets at one address, the later is the one that is published. */
function listMenuTargets(site: Site): MenuTarget[] {
  const strings = getStrings(site);
  return [
    ...listListings(site)
      .filter(({ subject }) => subject.kind !== 'group' || subject.group.isLinked)
      .map(({ subject, path }) => ({ path, title: getListingName(site, subject) })),
    ...(site.structure?.indexes ?? []),
    { path: '/', title: strings.home },
    ...(['archive', 'photos', 'tags'] as const).map((name) => ({ path: SECTION_PATHS[name], title: strings[name] })),
    ...site.posts
      .filter(({ draft }) => !draft)
      .map((post) => ({
        path: post.path,
        file: post.file,
        // This is a getter because few posts are in a menu, and shortening an untitled post's text is slow.
        get title() {
          return formatPostLabel(site, post);
        },
      })),
    ...site.pages.filter(({ draft, unlisted }) => !draft && !unlisted),
  ];
}
