import { stripIndexSuffix } from '../../model/aliases.ts';
import { decodePath, encodePath } from '../../model/paths.ts';
import { isSearchPage } from '../plan/displaced-pages.ts';
import { isHidden } from '../plan/entry.ts';
import { createAddressFinder } from '../plan/permalinks.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import type { OldSiteSettings, RevisedSite } from './generator.ts';

// Converts the menu of a Hugo or Zola site. Hugo has menus of its own (https://gohugo.io/content-management/menus/),
// and many themes of both tools keep a list of links among their parameters instead.

/** Matches the names that themes give to the links in their header. */
const MENU_KEY = /^(\w+_)?(main_?)?(menus?|nav(bar|igation)?|sections|header_?nav)(_?(items|links|main))?$/;
const FULL_URL = /^(https?:\/\/|mailto:|tel:)/i;

/** Returns the first list of links among a theme's parameters whose key names a menu. */
export function findThemeMenu(parameters: LooseRecord): unknown[] {
  const lists = Object.entries(parameters)
    .filter(([key]) => MENU_KEY.test(key) && !/footer|social/.test(key))
    .map(([, value]) => (Array.isArray(value) ? value : (toRecord(value).main ?? toRecord(value).links)));
  return lists.filter(Array.isArray).find((items) => items.some((item) => findTarget(toRecord(item)))) ?? [];
}

function findTarget(item: LooseRecord): string | undefined {
  return toText(item.pageref) ?? toText(item.url ?? item.link ?? item.href ?? item.path);
}

/**
 * Returns the config's `menu` for the old menu's items, by weight. A submenu's links take their parent's place. The
 * link to a search page is left out, because the search plugin adds its own.
 */
export function convertMenu(
  items: unknown[],
  { entries, redirects }: RevisedSite,
  siteUrl = '',
): OldSiteSettings['menu'] {
  const findAddress = createAddressFinder(entries);
  const toKey = (address: string): string => stripIndexSuffix(address).toLowerCase();
  const entriesByAddress = new Map(entries.map((entry) => [toKey(entry.address), entry]));
  const redirectsByAddress = new Map([...redirects].map(([from, to]) => [toKey(from), to]));
  const root = siteUrl.replace(/\/$/, '');
  const basePath = URL.parse(root)?.pathname.replace(/\/$/, '') ?? '';

  /** Returns an item's link on the new site, or undefined if the item is to be left out. */
  function resolveHref(item: LooseRecord): string | undefined {
    // Zola's themes write `$BASE_URL` for the site's URL.
    const target = findTarget(item)?.replace('$BASE_URL', root) ?? '#';
    const isOwn = root !== '' && `${target}/`.startsWith(`${root}/`);
    if (!isOwn && FULL_URL.test(target)) return target;
    if (target.startsWith('//')) return `https:${target}`;
    if (!isOwn && /^(#|\w+:)/.test(target)) return undefined;
    // Hugo's `pageRef`, Zola's `@/` and a final `.md` name a source file instead of a URL.
    const isReference = item.pageref !== undefined || /^@\/|\.md$/.test(target);
    // `findAddress` wants the entry that holds the link. The path is made absolute, so the first entry stands in.
    const referenced = isReference && entries[0] && findAddress(entries[0], target.replace(/^@?\/?/, '/'));
    const written = referenced || (isOwn ? target.slice(root.length) : target).replace(/^\.?\/?/, '/');
    const path = decodePath(written.startsWith(`${basePath}/`) ? written.slice(basePath.length) : written);
    const entry = entriesByAddress.get(toKey(path));
    if (entry && (isHidden(entry) || isSearchPage(entry))) return undefined;
    return encodePath(entry?.address ?? redirectsByAddress.get(toKey(path)) ?? '') || written;
  }

  const records = items.map(toRecord);
  const toId = (item: LooseRecord): unknown => item.identifier ?? item.name;
  const topItems = records.filter((item) => !records.some((other) => item.parent && toId(other) === item.parent));
  const links = sortByWeight(topItems)
    .flatMap((item) => {
      const nested = [item.children ?? item.items ?? []].flat().map(toRecord);
      return [item, ...sortByWeight(records.filter(({ parent }) => parent && parent === toId(item))), ...nested];
    })
    .flatMap((item) => {
      const href = resolveHref(item);
      // Some themes put an icon's HTML in the name.
      const label = toText(toText(item.name ?? item.title ?? item.text ?? item.label)?.replace(/<[^<>]*>/g, ''));
      return href ? (label ? { label, href } : href) : [];
    });
  return links.length > 0 ? links : undefined;
}

/** Hugo puts items with a weight first, lightest first. */
function sortByWeight(items: LooseRecord[]): LooseRecord[] {
  const toWeight = ({ weight }: LooseRecord): number => Number(weight) || Number.MAX_SAFE_INTEGER;
  return items.toSorted((a, b) => toWeight(a) - toWeight(b));
}
