import { getStrings } from '../../language/strings.ts';
import { encodePath } from '../../model/paths.ts';
import type { Page, Site } from '../../model/site.ts';
import { type IndexPage, isSameLanguage, type Menu, type MenuLink } from '../../model/structure.ts';
import type { UsedAddresses } from './addresses.ts';
import type { StructureContext } from './context.ts';
import { resolveMenu } from './menu.ts';

// Decides which links are in the header, and makes an index of the undated pages if the header leaves some out.

/** Up to this many pages are all in the header of a site that has no `menu`. */
const MAX_PAGES_IN_HEADER = 6;
/** The most pages that are in the header, beside the link to the index, if there are more. */
const FEATURED_PAGE_COUNT = 3;
/** A page with a longer title is not one of those, since it would wrap the header of a phone. */
const MAX_FEATURED_TITLE_LENGTH = 20;
/** The pages that readers look for in a header, which come before any other. */
const CUSTOMARY_PATHS = ['/about/', '/now/', '/contact/', '/projects/'];

/** Returns the site's menu, and the index of its pages if the menu links to one. */
export function buildNavigation(
  site: Site,
  addresses: UsedAddresses,
  context: StructureContext,
): { menu: Menu; pageIndex?: IndexPage } {
  const entries = context.config.menu;
  const pages = site.pages.filter(({ draft, unlisted }) => !draft && !unlisted);
  if (!entries && pages.length <= MAX_PAGES_IN_HEADER) {
    // A preview also links to its draft pages, which nothing else leads to.
    return { menu: { isCustom: false, header: site.pages.filter((page) => !page.unlisted).map(toLink), footer: [] } };
  }

  const pageIndex = buildPageIndex(site, pages, addresses);
  const indexLink = toLink(pageIndex);
  if (!entries) {
    const header = [...chooseFeaturedPages(pages, site.lang).map(toLink), indexLink];
    return { menu: { isCustom: false, header, footer: [] }, pageIndex };
  }
  const header = resolveMenu(entries, site, pageIndex, context);
  const hrefs = new Set(header.map(({ href }) => href));
  if (hrefs.has(indexLink.href)) return { menu: { isCustom: true, header, footer: [] }, pageIndex };
  const hasEveryPage = pages.every((page) => hrefs.has(toLink(page).href));
  if (hasEveryPage) return { menu: { isCustom: true, header, footer: [] } };
  return { menu: { isCustom: true, header, footer: [indexLink] }, pageIndex };
}

/** Lists the pages by title at `/pages/` or, if the site uses that address, at `/pages-2/` and so on. */
function buildPageIndex(site: Site, pages: Page[], addresses: UsedAddresses): IndexPage {
  let path = '/pages/';
  for (let number = 2; addresses.claim(path); number++) path = `/pages-${number}/`;
  const collator = new Intl.Collator([site.lang, 'en'], { numeric: true });
  const links = pages
    .map((page) => ({ path: page.path, title: page.title, lang: page.lang }))
    .sort((a, b) => collator.compare(a.title, b.title));
  return { path, title: getStrings(site).allPages, description: '', links };
}

/** Chooses among the pages with short titles in the site's language that are nearest the root, customary ones first. */
function chooseFeaturedPages(pages: Page[], siteLang: string): Page[] {
  const countFolders = ({ path }: Page): number => path.split('/').filter(Boolean).length;
  const rank = ({ path }: Page): number =>
    CUSTOMARY_PATHS.includes(path) ? CUSTOMARY_PATHS.indexOf(path) : CUSTOMARY_PATHS.length;
  const candidates = pages.filter(
    ({ title, lang }) => title.length <= MAX_FEATURED_TITLE_LENGTH && isSameLanguage(lang, siteLang),
  );
  const leastDepth = candidates.reduce((least, page) => Math.min(least, Math.max(1, countFolders(page))), Infinity);
  return candidates
    .filter((page) => countFolders(page) === leastDepth)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, FEATURED_PAGE_COUNT);
}

function toLink({ path, title }: Pick<Page, 'path' | 'title'>): MenuLink {
  return { label: title, href: encodePath(path) };
}
