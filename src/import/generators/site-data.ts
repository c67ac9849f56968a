import { isWebUrl } from '../../config/values.ts';
import { stripIndexSuffix } from '../../model/aliases.ts';
import { removeConditionalText } from '../liquid/conditional-text.ts';
import { toPlainData } from '../script/values.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import type { OldSiteAuthor, OldSiteSettings } from './generator.ts';

// Eleventy and Astro have no settings for a site's title, menu or features. Each site keeps them in data of its own
// design, so this module looks for the keys, markup and packages that most sites use.

export interface OldMenuLink {
  label: string;
  href: string;
}

/** Matches a key that names a menu, such as `mainNav` or `menu_links`, once it is in lower case without `_` and `-`. */
const MENU_KEY = /^(main|top|header|primary|site)?(nav|navbar|navigation|menu|header)s?(links|items|config|data)?$/;
/** Captures the name and the text of a `\newcommand` that has a line to itself. */
const TEX_DEFINITION = /\\(?:re)?newcommand\{(\\[a-z]+)\}(?:\[\d\])?\{(.*)\}/gi;
/** Matches a comment of HTML, Nunjucks, Liquid or JSX. */
const MARKUP_COMMENT =
  /<!--[\s\S]*?-->|\{#[\s\S]*?#\}|\{%-?\s*comment\b[\s\S]*?endcomment\s*-?%\}|\{\s*\/\*[\s\S]*?\*\/\s*\}/g;
const LOCAL_HOST = /^https?:\/\/(localhost|127\.|0\.0\.0\.0)/;
/**
 * Captures the `href` and the content of a link, which may be a component such as `<HeaderLink>`. The groups are the
 * tag's name, the `href` in double quotes, in single quotes or as `{{ '…' | url }}`, and the content.
 */
const MARKUP_LINK =
  /<(\w+)\s[^<>]*?\bhref=(?:"([^"{}]+)"|'([^'{}]+)'|"\{\{\s*'([^']+)'\s*\|\s*url\s*\}\}")[^<>]*>([\s\S]{0,500}?)<\/\1\s*>/g;

/** For each feature, what the name of a package that provides it matches. */
const FEATURE_PACKAGES = {
  math: /katex|mathjax|temml|mathml|(remark|markdown-it|plugin)-(tex)?math/,
  toc: /(^|-)toc($|-)|table-of-contents|tocbot/,
  search: /pagefind|lunr|fuse\.js|minisearch|flexsearch|algoliasearch/,
  emoji: /(markdown-it|remark)-g?emoji/,
};

const foldKey = (key: string): string => key.toLowerCase().replace(/[_-]/g, '');

/** Returns the first text that one of `groups` has under one of `keys`, which are in lower case without `_` and `-`. */
export function findSetting(
  groups: unknown[],
  keys: string[],
  isUsable: (text: string) => boolean = Boolean,
): string | undefined {
  const members = groups.flatMap((group) => Object.entries(toRecord(group)));
  const values = keys.flatMap((key) =>
    members.filter(([name]) => foldKey(name) === key).map(([, value]) => toText(value)),
  );
  return values.find((text) => text !== undefined && isUsable(text));
}

export function isPublicUrl(text: string): boolean {
  return isWebUrl(text) && !LOCAL_HOST.test(text);
}

/** Reads the URL, title and language from groups of a site's data. */
export function findSiteSettings(groups: unknown[]): OldSiteSettings {
  return {
    url: findSetting(groups, ['url', 'siteurl', 'website', 'baseurl', 'base', 'origin', 'domain', 'host'], isPublicUrl),
    title: findSetting(groups, ['sitetitle', 'title', 'sitename', 'name']),
    lang: findSetting(groups, ['language', 'lang', 'locale'])?.replace('_', '-'),
  };
}

/** Reads the first list of links that is under a key such as `navigation` or `menuLinks`, at most two levels down. */
export function findMenuInData(data: unknown, depth = 2): OldMenuLink[] {
  const members = Object.entries(toRecord(data));
  const menus = members.map(([key, value]) => (MENU_KEY.test(foldKey(key)) ? readLinks(value) : []));
  const nested =
    depth > 0
      ? members.map(([key, value]) =>
          Array.isArray(value) || /footer/.test(key) ? [] : findMenuInData(value, depth - 1),
        )
      : [];
  return [...menus, ...nested].find((links) => links.length > 0) ?? [];
}

function readLinks(value: unknown): OldMenuLink[] {
  const items = Array.isArray(value) ? value : (Object.values(toRecord(value)).find(Array.isArray) ?? []);
  return items.flatMap((item: unknown) => {
    // A theme may name its own pages by the members of an enum, as in `LinkPreset.About`.
    if (typeof item === 'string')
      return /^[A-Z]\w+$/.test(item) ? { label: item, href: `/${item.toLowerCase()}/` } : [];
    const label = findSetting([item], ['label', 'text', 'title', 'name', 'key']);
    const href = findSetting([item], ['url', 'href', 'link', 'path', 'to']);
    return label && href ? { label, href } : [];
  });
}

/** Reads the links that are written out in the first `<nav>` of some templates. */
export function findMenuInMarkup(templates: string[]): OldMenuLink[] {
  const menus = templates.map((template) => {
    const nav = /<nav\b[\s\S]*?<\/nav>/.exec(template.replace(MARKUP_COMMENT, ''))?.[0] ?? '';
    return [...nav.matchAll(MARKUP_LINK)].flatMap(([, , double, single, filtered, content = '']) => {
      const label = content
        .replace(/<[^<>]*>/g, '')
        .replace(/\s+/g, ' ')
        .trim();
      // A link with an icon is one to a profile elsewhere, whose text only screen readers got.
      const isIcon = /<svg|sr-only/.test(content);
      return label && !isIcon && !/[{}]/.test(label) ? { label, href: double ?? single ?? filtered ?? '' } : [];
    });
  });
  return menus.find((links) => links.length > 0) ?? [];
}

/**
 * Returns the config's `menu`. A link to a page that moved follows it, and one to the front page or to something that
 * the new site lacks is left out. `addresses` are those of the new site's pages, lists, feeds and files.
 */
export function toMenu(
  links: OldMenuLink[],
  addresses: string[],
  redirects: Map<string, string>,
): OldSiteSettings['menu'] {
  const targets = new Map([
    ...[...redirects].map(([from, to]) => [stripIndexSuffix(from), to] as const),
    ...['/archive/', '/tags/', ...addresses].map((address) => [stripIndexSuffix(address), address] as const),
  ]);
  const menu = links.flatMap(({ label, href }) => {
    if (isWebUrl(href) || href.startsWith('mailto:')) return { label, href };
    const path = stripIndexSuffix(href.replace(/^\/?/, '/'));
    const target = targets.get(path);
    // The search plugin adds its own link.
    return target && target !== '/' && path !== '/search' ? { label, href: target } : [];
  });
  return [...new Map(menu.map((link) => [link.href, link])).values()];
}

export function readPackageFile(files: OldSiteFiles): {
  dependencies: string[];
  versions: LooseRecord;
  scripts: LooseRecord;
  homepage?: string;
} {
  const manifest: LooseRecord = files.readFirstDataFile(/^package\.json$/);
  const versions = { ...toRecord(manifest.dependencies), ...toRecord(manifest.devdependencies) };
  return {
    versions,
    dependencies: Object.keys(versions),
    scripts: toRecord(manifest.scripts),
    homepage: toText(manifest.homepage),
  };
}

/** Returns the URL that a `CNAME` file gives a site on GitHub Pages. */
export function readCnameUrl(files: OldSiteFiles): string | undefined {
  const path = files.find(/^([^/]+\/)?CNAME$/);
  return path && [`https://${files.readText(path).trim()}`].find(isPublicUrl);
}

/** Turns on mathematics, contents, search and emoji if the site had a package for them, or its layouts loaded one. */
export function detectFeatures(dependencies: string[], layouts: string[]): { emoji?: boolean; plugins: string[] } {
  const loaded = layouts.flatMap((layout) => layout.match(/<(script|link)\b[^<>]*>/g) ?? []);
  const has = (feature: keyof typeof FEATURE_PACKAGES): boolean =>
    [...dependencies, ...loaded].some((name) => FEATURE_PACKAGES[feature].test(name.toLowerCase()));
  return { emoji: has('emoji') || undefined, plugins: (['math', 'toc', 'search'] as const).filter(has) };
}

/** A template that lists posts and has more words than this is imported as a page, so that they are kept. */
export const MAX_LIST_WORDS = 40;

/** Counts the words that a template shows by itself, outside its markup, expressions and loops. */
export function countOwnWords(template: string): number {
  const text = template
    .replace(/\{%-?\s*for\b[\s\S]*\bendfor\s*-?%\}/, '')
    // Besides scripts and styles, this removes HTML comments, `{# comments #}` and template tags.
    .replace(/<(script|style)\b[\s\S]*?<\/\1>|<!--[\s\S]*?-->|\{#[\s\S]*?#\}|\{[{%][^{}]*[}%]\}/g, ' ')
    .replace(/<[^<>]*>/g, ' ');
  // In scripts that are written without spaces, each character counts.
  return text.match(/\p{Script=Han}|\p{L}+/gu)?.length ?? 0;
}

/** Reads what a site's layouts spell out: its URL, title and language, its author, and the author's other profiles. */
export function readLayoutSettings(layouts: string[]): { settings: OldSiteSettings; author: OldSiteAuthor } {
  const tags = layouts.flatMap(
    (layout) => layout.replace(MARKUP_COMMENT, '').match(/<(html|meta|link|a)\s[^<>]*>/g) ?? [],
  );
  /** Lists an attribute's values in the tags that match, each up to its first expression. */
  const listValues = (tag: RegExp, attribute: string): string[] =>
    tags
      .filter((text) => tag.test(text))
      .flatMap((text) => new RegExp(`\\s${attribute}=["']([^"{]+?)\\s*(?:["{]|'[\\s/>])`).exec(text)?.[1] ?? []);
  // A page's title mostly ends in the site's, as in `<title>{{ title }} | Walks</title>`.
  const titleEnding = layouts
    .map((layout) => /\}[\s|·•–—-]*([^<>{}|]*\p{L}[^<>{}|]*?)\s*(\{%[^{}]*%\}\s*)?<\/title>/u.exec(layout)?.[1])
    .find(Boolean);
  const [url] = [...listValues(/rel=["']canonical/, 'href'), ...listValues(/og:url/, 'content')].filter(isPublicUrl);
  return {
    settings: {
      url: url && new URL(url).origin,
      title: listValues(/og:site_name/, 'content')[0] ?? titleEnding,
      lang: listValues(/^<html/, 'lang')[0],
    },
    author: {
      name: listValues(/name=["']author/, 'content')[0],
      links: listValues(/\srel=["'][^"']*\bme\b/, 'href').map((href) => ({ url: href })),
    },
  };
}

/** Returns the plugins, with the TeX macros for `math` that are found in the arguments of the config's calls. */
export function addMathMacros(plugins: string[], configArguments: unknown): OldSiteSettings['plugins'] {
  const macros = new Map<string, string>();
  function collect(value: unknown, key = ''): void {
    if (typeof value === 'string' && /^\\[a-z]+$/i.test(key)) macros.set(key, value);
    else if (typeof value === 'string')
      for (const [, name = '', text = ''] of value.matchAll(TEX_DEFINITION)) macros.set(name, text);
    else if (typeof value === 'object' && value)
      for (const [name, member] of Object.entries(value)) collect(member, name);
  }
  collect(toPlainData(configArguments));
  return plugins.map((name) =>
    name === 'math' && macros.size > 0 ? [name, { macros: Object.fromEntries(macros) }] : name,
  );
}

/**
 * Returns the paragraphs with which a front page introduced its list of posts: those without an expression, outside
 * conditions and comments, and without the headings that only stood above the list.
 */
export function extractIntroduction(template: string, isMarkdown: boolean): string {
  const shown = removeConditionalText(template.replace(MARKUP_COMMENT, ''));
  const outsideLoops = shown.replace(/\{%-?\s*for\b[\s\S]*\bendfor\s*-?%\}/, '');
  const paragraphs = isMarkdown ? outsideLoops.split(/\n\s*\n/) : (outsideLoops.match(/<p[\s>][\s\S]*?<\/p>/g) ?? []);
  return paragraphs.filter((text) => !/[{}]/.test(text) && !/^\s*#/.test(text) && countOwnWords(text) > 3).join('\n\n');
}
