import type { Element } from 'hast';
import { fromHtml } from 'hast-util-from-html';
import { SKIP, visit } from 'unist-util-visit';
import { stripIndexSuffix } from '../../../model/aliases.ts';
import { decodePath } from '../../../model/paths.ts';
import { removeConditionalText } from '../../liquid/conditional-text.ts';
import type { LiquidSite } from '../../liquid/liquid-site.ts';
import { isHidden } from '../../plan/entry.ts';
import { toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteSettings } from '../generator.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';
import { renderTemplate } from './variables.ts';

// Finds a Jekyll site's menu. Jekyll has no setting for one, so this reads where the usual themes keep it, and otherwise
// the links that the site's own header printed.

interface MenuLink {
  label?: string;
  href: string;
}

export interface MenuSources {
  site: JekyllSite;
  liquidSite: LiquidSite;
  /** The entries at their old addresses. */
  entries: JekyllEntry[];
  /** Maps old addresses to those of the lists that replace them. */
  redirects: Map<string, string>;
}

const MENU_KEYS = ['navbar-links', 'navigation', 'nav', 'navbar', 'navs', 'menu', 'menus', 'nav_links', 'nav_item'];
/** The names of the templates that may print the menu, the likeliest first. */
const MENU_TEMPLATES = [/nav[^/]*$/, /(menu|header|masthead)[^/]*$/, /sidebar[^/]*$/, /\/(default|base)\.\w+$/];

export function findMenu(sources: MenuSources): OldSiteSettings['menu'] {
  for (const find of [readSettings, readPageKeys, readTemplates]) {
    const links = find(sources).flatMap((link) => resolveLink(link, sources));
    const unique = [...Map.groupBy(links, ({ href }) => href).values()].flatMap(([first]) => first ?? []);
    if (unique.length > 0) return unique.map(({ label, href }) => (label ? { label, href } : href));
  }
  return undefined;
}

/** Reads the menu from the config or `_data`. The theme Minima lists the source paths of its menu's pages. */
function readSettings({ site: { config, data, sourceFolder }, entries }: MenuSources): MenuLink[] {
  const paths = toTextList(config.header_pages ?? toRecord(config.minima).nav_pages);
  const pages = paths.flatMap((path) => entries.filter(({ document }) => document.path === sourceFolder + path));
  if (pages.length > 0) return pages.map(toPageLink);
  const values = [config, data, toRecord(data.settings)].flatMap((group) => MENU_KEYS.map((key) => group[key]));
  // A file of data may hold several menus, of which Minimal Mistakes shows `main`.
  const menus = values.map(
    (value) => toRecord(value).main ?? toRecord(value).header ?? toRecord(value).entries ?? value,
  );
  return menus.map((menu) => readLinks(menu)).find((links) => links.length > 0) ?? [];
}

/** Reads a list of `{ title, url }`, or beautiful-jekyll's mapping of labels to URLs. A submenu's links join the rest. */
function readLinks(value: unknown, label?: string): MenuLink[] {
  if (typeof value === 'string') return label ? [{ label, href: value }] : [];
  if (typeof value !== 'object' || !value) return [];
  if (Array.isArray(value)) return value.flatMap((item) => readLinks(item));
  const { url, link, href, path, permalink, title, name, text, label: ownLabel, children, sublinks } = toRecord(value);
  const target = toText(url ?? link ?? href ?? path ?? permalink);
  const below = readLinks(children ?? sublinks);
  if (target) return [{ label: toText(title ?? name ?? text ?? ownLabel) ?? label, href: target }, ...below];
  return below.length > 0 ? below : Object.entries(value).flatMap(([key, member]) => readLinks(member, key));
}

/** Reads the pages that put themselves in the menu: Chirpy's tabs, and al-folio's pages with `nav: true`. */
function readPageKeys({ entries }: MenuSources): MenuLink[] {
  const toPosition = ({ facts: { data } }: JekyllEntry): number => Number(data.nav_order ?? data.order) || 0;
  return entries
    .filter(({ facts }) => facts.collection === 'tabs' || facts.data.nav === true)
    .sort((a, b) => toPosition(a) - toPosition(b))
    .map(toPageLink);
}

function toPageLink({ address, facts, changes }: JekyllEntry): MenuLink {
  return { label: toText(changes.title ?? facts.data.title), href: address };
}

/**
 * Renders the templates that may print the menu, and returns the links of the first that leads to a page of the site.
 */
function readTemplates({ site, liquidSite, entries }: MenuSources): MenuLink[] {
  // Rendering needs a document, so the first one stands in, with its front matter emptied.
  const document = entries[0]?.document;
  for (const path of MENU_TEMPLATES.flatMap((name) => site.templatePaths.filter((other) => name.test(other)))) {
    if (!document || /post|pagina|footer|social|share/i.test(path.replace(/.*\//, ''))) continue;
    const template = site.readTemplate(path) ?? '';
    const render = (body: string) => renderTemplate(liquidSite, { ...document, path, data: {}, keys: [] }, '/', body);
    const whole = render(template);
    const html = whole.isExact ? whole.text : render(removeConditionalText(template)).text;
    const links: MenuLink[] = [];
    const tree = fromHtml(html, { fragment: true });
    const isMenuFile = /nav|menu/.test(path.replace(/.*\//, ''));
    visit(tree, 'element', (element) => {
      const { id = '', className = '' } = element.properties;
      if (element.tagName === 'footer') return SKIP;
      if (!isMenuFile && element.tagName !== 'nav' && !/nav|menu/.test(`${id} ${className}`)) return undefined;
      links.push(...listLinks(element));
      return SKIP;
    });
    if (links.some(({ href }) => /^\/[^/]/.test(href.replace(liquidSite.origin, '')))) return links;
  }
  return [];
}

function listLinks(menu: Element): MenuLink[] {
  const links: MenuLink[] = [];
  visit(menu, 'element', (element) => {
    if (element.tagName !== 'a') return;
    let text = '';
    visit(element, 'text', ({ value }) => {
      text += value;
    });
    const label = text.replace(/\s+/g, ' ').trim();
    if (label && element.properties.href) links.push({ label, href: String(element.properties.href) });
  });
  return links;
}

/** Returns the link with its address on the new site. One to the home page or to a page that is not shown is dropped. */
function resolveLink({ label, href }: MenuLink, { site, liquidSite, entries, redirects }: MenuSources): MenuLink[] {
  const root = liquidSite.origin.replace(/\/$/, '') + liquidSite.basePath;
  const local = liquidSite.origin && href.startsWith(root) ? href.slice(root.length) || '/' : href;
  if (/^(https?:\/\/|mailto:|tel:)/.test(local)) return label ? [{ label, href }] : [];
  const toKey = (address: string): string => stripIndexSuffix(address.replace(/^\/*/, '/')).replace(/\.html$/, '');
  const key = toKey(decodePath(local.replace(/[?#].*/, '')));
  if (key === '' || key === '/' || /^\w+:/.test(local)) return [];
  const entry = entries.find(({ address }) => toKey(address) === key);
  if (entry) return isHidden(entry) ? [] : [{ label, href: redirects.get(entry.address) ?? entry.address }];
  const list = [...redirects].find(([from]) => toKey(from) === key)?.[1];
  if (list) return [{ label, href: list }];
  const isServed = /\.xml$|^\/(archive|tags)$/.test(key) || site.staticPaths.some((path) => toKey(path) === key);
  if (isServed) return [{ label, href: local.replace(/^\/*/, '/') }];
  // The same host may serve it from another repository.
  return label && liquidSite.origin ? [{ label, href: root + local.replace(/^\/*/, '/') }] : [];
}
