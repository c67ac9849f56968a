import { posix } from 'node:path';
import { tagPath } from '../../../model/paths.ts';
import type { Problems } from '../../../model/problem.ts';
import { toTag } from '../../../model/tag.ts';
import { isHidden } from '../../plan/entry.ts';
import type { OldDocument } from '../../source/document.ts';
import { toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteSettings } from '../generator.ts';
import { joinAddress } from '../url-patterns.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';
import { createJekyllLiquidSite, type JekyllVariableOptions, renderTemplate } from './variables.ts';

// Finds the feeds of a Jekyll site, both those of the jekyll-feed plugin and those that are the site's own Liquid
// templates. A template is rendered with a number in place of each title, which shows which posts it had and their ids.
//
// An entry is an imported post or page, and its `facts` are what Jekyll knew of it, such as its collection and tags. A
// feed whose `list` is `/` has all posts.

export interface JekyllFeed {
  path: string;
  format: 'atom' | 'rss' | 'json';
  /** The address of the new site's list whose posts the feed had. */
  list: string;
  /** The collection that the feed was of, if not the posts. */
  collection?: string;
  /** The feed's id of each entry, by the path of its document. Absent for jekyll-feed, whose rule is known. */
  ids?: Map<string, string>;
  /** The template's absolute path. */
  file?: string;
}

const FEED_START = /<(feed|rss|rdf:RDF)[\s>]|jsonfeed\.org\/version/;
const ITEM = /<(entry|item)[\s>][\s\S]*?<\/\1>/g;
/** A number between two of Unicode's noncharacters, which Liquid's filters leave alone. */
const TITLE_MARK = /\uFDD4(\d+)\uFDD5/;
const XML_ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'", '#34': '"' };

/** Returns the Liquid of a file that Jekyll made a feed of. That may be in its layout or in an include. */
export function findFeedTemplate(site: JekyllSite, { body, data }: OldDocument): string | undefined {
  // This finds the included file if the body is nothing but one `include` tag.
  const included = site.readInclude(/^\s*\{%-?\s*include\s+([^\s%]+)[^%]*%\}\s*$/.exec(body)?.[1] ?? '');
  const layout = site.readLayout(data.layout)?.replace(/\{\{\s*content\s*\}\}/, () => body);
  // After any Liquid tags, the text must start as XML or JSON, so a page that only quotes a feed does not count.
  const isFeed = (text = ''): boolean =>
    FEED_START.test(text) && /^\s*(\{%[^%]*%\}\s*)*(<\?xml|<feed|<rss|\{\s)/.test(text);
  return isFeed(included) ? body : [body, layout].find(isFeed);
}

/** Reads what the site's feed template has written out. Some sites name their title, author and host nowhere else. */
export function readFeedHeader(site: JekyllSite): { title?: string; author?: string; origin?: string } {
  const text = site.readTemplate(site.files.find(/^(\w+\/)?(atom|feed|rss)\.xml$/) ?? '') ?? '';
  const [title, author] = [/<title[^<>]*>([^<]*)/, /<name>([^<]*)/].map((pattern) => {
    const value = pattern.exec(text)?.[1];
    return value && !value.includes('{') ? decodeXmlText(value) : undefined;
  });
  // The origin is a URL that is written out before an expression such as `{{ post.url }}`.
  return { title, author, origin: /(https?:\/\/[^\s"<>{]+?)\/?\{\{\s*\w+\.(url|id)\b/.exec(text)?.[1] };
}

/** Lists the site's feeds. The first is the main one, whose ids the posts keep. */
export function listOldFeeds(
  options: JekyllVariableOptions,
  templates: OldDocument[],
  problems: Problems,
): JekyllFeed[] {
  const { site } = options;
  const own = templates.map((document) => readTemplateFeed(options, document, problems));
  const hasPlugin = site.hasPlugin('jekyll-feed') || site.findTheme() !== undefined || own.length === 0;
  const generated = hasPlugin ? listGeneratedFeeds(options) : [];
  const feeds = [...own, ...generated.filter(({ path }) => !own.some((feed) => feed.path === path))];
  // Readers subscribe to the feed that the pages announce.
  const announcements = site.templateText.match(/<link[^>]*alternate[^>]*>/g)?.join('') ?? '';
  // The lowest rank wins. Having all posts counts most, then being announced, then having a usual name.
  const rank = ({ path, list }: JekyllFeed): number =>
    (list === '/' ? 0 : 4) +
    (announcements.includes(posix.basename(path)) ? 0 : 2) +
    (/^\/(feed|atom)\.xml$/.test(path) ? 0 : 1);
  return feeds.sort((a, b) => rank(a) - rank(b));
}

/** Returns the settings that publish a live feed at each old address. */
export function toFeedSettings(feeds: JekyllFeed[]): NonNullable<OldSiteSettings['feeds']> {
  const mainPaths: Partial<Record<JekyllFeed['format'], string>> = {};
  const extra: NonNullable<OldSiteSettings['feeds']>['extra'] = [];
  for (const { path, format, list } of feeds) {
    if (list === '/' && !mainPaths[format]) mainPaths[format] = path;
    // Every list has an Atom feed at `feed.xml` and an RSS feed at `rss.xml` anyway.
    else if (path !== list + (format === 'rss' ? 'rss.xml' : 'feed.xml') || list === '/') {
      extra.push({ path, format, ...(list !== '/' && { list }) });
    }
  }
  return { ...mainPaths, ...(extra.length > 0 && { extra }) };
}

/** Lists the feeds of jekyll-feed (https://github.com/jekyll/jekyll-feed#readme), or that of a theme in its place. */
function listGeneratedFeeds({ site, entries }: JekyllVariableOptions): JekyllFeed[] {
  const settings = toRecord(site.config.feed);
  const collections = Array.isArray(settings.collections)
    ? Object.fromEntries(toTextList(settings.collections).map((name) => [name, {}]))
    : toRecord(settings.collections);
  const posts = entries.filter((entry) => entry.facts.collection === 'posts' && !isHidden(entry));
  const toTermFeeds = (key: 'tags' | 'categories', names: string[], folder: string): JekyllFeed[] =>
    names
      .filter((name) => posts.some(({ facts }) => facts[key].includes(name)))
      .map((name) => ({ path: joinAddress(folder, `${name}.xml`), format: 'atom', list: tagPath(toTag(name)) }));

  const postSettings = { ...settings, ...toRecord(collections.posts) };
  const path = joinAddress(toText(postSettings.path) ?? 'feed.xml');
  const { only, except, path: tagFolder } = toRecord(settings.tags);
  const allTags = [...new Set(posts.flatMap(({ facts }) => facts.tags))];
  const tags = (only ? toTextList(only) : allTags).filter(
    (tag) => /^\w+$/.test(tag) && !toTextList(except).includes(tag),
  );
  return [
    { path, format: 'atom', list: '/' },
    ...toTermFeeds('categories', toTextList(postSettings.categories), 'feed'),
    ...(settings.tags ? toTermFeeds('tags', tags, toText(tagFolder) ?? 'feed/by_tag') : []),
    ...Object.entries(collections)
      .filter(([name]) => name !== 'posts')
      .map(([name, value]): JekyllFeed => {
        const address = joinAddress(toText(toRecord(value).path) ?? `feed/${name}.xml`);
        return { path: address, format: 'atom', list: `/${name}/`, collection: name };
      }),
  ];
}

/** Renders a feed's template to learn its format, its posts' ids, and the collection or tag that it was for. */
function readTemplateFeed(options: JekyllVariableOptions, document: OldDocument, problems: Problems): JekyllFeed {
  const { site, entries } = options;
  const address = joinAddress(toText(document.data.permalink) ?? document.name);
  const path = address.endsWith('/') ? `${address}index${posix.extname(document.name)}` : address;
  const template = findFeedTemplate(site, document) ?? '';
  const numbers = new Map(entries.map((entry, index) => [entry, index]));
  const override = (entry: JekyllEntry) => ({ title: `\uFDD4${numbers.get(entry)}\uFDD5`, content: '', excerpt: '' });
  const liquidSite = createJekyllLiquidSite({ ...options, override });
  // Each loop's `limit` is removed, so that the older posts show their ids too.
  const { text } = renderTemplate(liquidSite, document, path, template.replace(/\slimit\s*:\s*[\w.]+/g, ''));
  const format = /<feed[\s>]/.test(text) ? 'atom' : /<(rss|rdf:RDF)[\s>]/.test(text) ? 'rss' : 'json';

  const items = (format === 'json' ? text.split(/(?="id"\s*:)/).slice(1) : (text.match(ITEM) ?? [])).flatMap((item) => {
    const entry = entries[Number(TITLE_MARK.exec(item)?.[1])];
    return entry ? [{ entry, id: findItemId(item) }] : [];
  });
  const ids = new Map(
    items.flatMap(({ entry, id }) => (id && !TITLE_MARK.test(id) ? [[entry.document.path, id]] : [])),
  );
  const feed: JekyllFeed = { path, format, list: '/', ids, file: document.file };
  const members = new Set(items.map(({ entry }) => entry));
  const [collection = 'posts', ...others] = new Set(members.values().map(({ facts }) => facts.collection));
  if (collection !== 'posts' && others.length === 0) return { ...feed, list: `/${collection}/`, collection };

  const posts = entries.filter((entry) => entry.facts.collection === 'posts' && !isHidden(entry));
  const hasTerm = ({ facts }: JekyllEntry, name: string): boolean =>
    [...facts.tags, ...facts.categories].includes(name);
  // A term counts only if the template or its front matter names it, since all posts may happen to share one.
  const words = `${document.head}\n${template.match(/\{%[^%]*%\}/g)?.join('\n')}`;
  const [first] = members;
  const term = [...(first?.facts.tags ?? []), ...(first?.facts.categories ?? [])].find(
    (name) =>
      [`"${name}"`, `'${name}'`, `tags.${name}`, `categories.${name}`, `: ${name}\n`].some((use) =>
        words.includes(use),
      ) && members.values().every((entry) => hasTerm(entry, name)),
  );
  if (term) return { ...feed, list: tagPath(toTag(term)) };
  if (posts.some((post) => !members.has(post))) {
    const cause = `${path} chose its posts by a rule of its own, and now has them all.`;
    problems.warn({ file: document.file }, cause, 'To narrow it, give it a `list` in `feeds.extra`.');
  }
  return feed;
}

/** Returns what a reader knows an item by: its id or, without one, its link. */
function findItemId(item: string): string | undefined {
  const text = /<(id|guid)\b[^>]*>([\s\S]*?)<\/\1>/.exec(item)?.[2] ?? /<link>([^<]*)/.exec(item)?.[1];
  if (text === undefined) return /^"id"\s*:\s*"([^"]*)/.exec(item)?.[1]?.replaceAll('\\/', '/');
  return decodeXmlText(text);
}

function decodeXmlText(text: string): string {
  return text
    .replace(/<!\[CDATA\[|\]\]>/g, '')
    .replace(/&(#?\w+);/g, (entity, name: string) => XML_ENTITIES[name] ?? entity)
    .trim();
}
