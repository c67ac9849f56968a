import { posix } from 'node:path';
import picomatch from 'picomatch';
import { configSchema } from '../../config/schema.ts';
import { dateAt, type WrittenDate } from '../../content/dates.ts';
import { slugOfName } from '../../content/permalink.ts';
import { type Data, groupOf, listOf, textOf } from '../data.ts';
import { DOCUMENT, dateInName, dateUnder, type OldDocument } from '../document.ts';
import { addressOf, dateParts, fill, hyphenate } from '../placeholders.ts';
import type { Publication, Reading, Role, Tool } from '../tool.ts';

export const JEKYLL_CONFIG = /^_config\.(ya?ml|toml)$/;

const STYLES: Record<string, string> = {
  date: '/:categories/:year/:month/:day/:title:output_ext',
  pretty: '/:categories/:year/:month/:day/:title/',
  ordinal: '/:categories/:year/:y_day/:title:output_ext',
  weekdate: '/:categories/:year/W:week/:short_day/:title:output_ext',
  none: '/:categories/:title:output_ext',
};
const POSTS = /^(?<above>(?:[^_][^/]*\/)*)_(?<kind>posts|drafts)\/(?<below>.*)/;
const NEVER_SERVED = ['Gemfile*', '*.gemspec', 'vendor', 'gemfiles', 'CNAME', 'package.json', 'package-lock.json'];

export function jekyll({ files, bare, permalink }: Reading): Tool {
  const config = files.data(JEKYLL_CONFIG);
  const collections = groupOf(config.collections);
  const style = textOf(config.permalink) ?? 'date';
  const sitePattern = STYLES[style] ?? style;
  const ending = sitePattern.endsWith('/') ? '/' : /(:output_ext|\.html)$/.test(sitePattern) ? '.html' : '';
  const timezone = configSchema.shape.timezone.safeParse(config.timezone).data ?? 'UTC';
  const host = textOf(config.url) ?? (files.paths.has('CNAME') ? `https://${files.text('CNAME').trim()}` : undefined);
  const isExcluded = globsMatcher([...NEVER_SERVED, ...listOf(config.exclude)]);
  const isIncluded = globsMatcher(listOf(config.include));
  const collectionsFolder = addressOf(textOf(config.collections_dir) ?? '', '').slice(1);
  const inCollections = (path: string): string =>
    path.startsWith(collectionsFolder) ? path.slice(collectionsFolder.length) : path;

  function collectionOf(path: string): string | undefined {
    const name = /^_([^/]+)\//.exec(inCollections(path))?.[1];
    return name && groupOf(collections[name]).output === true ? name : undefined;
  }

  function roleOf(path: string): Role | undefined {
    if (isExcluded(path) && !isIncluded(path)) return undefined;
    const post = POSTS.exec(bare && !POSTS.test(path) ? `_posts/${path}` : inCollections(path))?.groups;
    if (post)
      return { kind: DOCUMENT.test(path) ? 'document' : 'resource', name: `${post.kind}/${post.above}${post.below}` };
    if (/(^|\/)[_#]/.test(path) && !isIncluded(path) && !collectionOf(path)) return undefined;
    const name = collectionOf(path) ? inCollections(path).slice(1) : path;
    if (files.startsWithFrontMatter(path)) return DOCUMENT.test(path) ? { kind: 'document', name } : undefined;
    // GitHub Pages makes a page of Markdown that has no front matter.
    return { kind: /\.(md|markdown)$/i.test(path) ? 'document' : 'static', name };
  }

  function publicationOf(document: OldDocument): Publication {
    const post = POSTS.exec(inCollections(document.path))?.groups;
    const collection = collectionOf(document.path);
    const type = post || bare ? 'posts' : (collection ?? 'pages');
    const data = { ...defaultsFor(config, document.path, type), ...document.data };
    const slug = textOf(data.slug) ?? slugOfName(document.stem);
    const categories = [...(post?.above?.split('/') ?? []), ...listOf(data.category), ...wordsOf(data.categories)];
    const date = localDate(document, timezone);
    const values = {
      ...dateParts(date),
      title: hyphenate(slug, /[^\p{M}\p{L}\p{Nd}._~!$&'()+,;=@]+/gu),
      slug: slugify(slug),
      name: slugify(document.stem),
      basename: document.stem,
      categories: [...new Set(categories.map((name) => name.toLowerCase()))].join('/'),
      slugified_categories: [...new Set(categories.map(slugify))].join('/'),
      collection: type,
      path: [...document.folders.slice(type === 'pages' ? 0 : 1), document.stem].join('/'),
      output_ext: '.html',
    };
    const configured = textOf(groupOf(collections[type]).permalink);
    const hidden = post?.kind === 'drafts' || data.published === false;
    const changes = { draft: hidden || undefined };

    if (type !== 'posts') {
      const usual = `${collection ? '/:collection' : ''}/:path${document.isBundle ? '/' : ending}`;
      const isHome = document.name.startsWith('index.');
      return {
        kind: 'page',
        address: fill(textOf(data.permalink) ?? configured ?? (isHome ? '/' : usual), values),
        changes,
      };
    }
    const given = textOf(document.data.permalink) ?? permalink?.replace(':slug', ':title');
    const pattern = given ?? textOf(data.permalink) ?? configured ?? sitePattern;
    // Without a date it was never published, and has no address to keep.
    const address = date ? fill(STYLES[pattern] ?? pattern, values) : '';
    const title = textOf(data.title)
      ? undefined
      : slug.replaceAll('-', ' ').replace(/(?<!\S)./g, (first) => first.toUpperCase());
    return {
      kind: 'post',
      address,
      feedId: posix.join(posix.dirname(address), slug),
      changes: { ...changes, title, ...(!date && !data.date && { draft: true }) },
    };
  }

  return {
    name: 'Jekyll',
    host,
    settings: {
      url: host && host.replace(/\/$/, '') + addressOf(textOf(config.baseurl) ?? '', ''),
      title: textOf(config.title ?? config.name),
      lang: textOf(config.lang ?? config.locale),
      timezone: textOf(config.timezone),
      feeds: { atom: addressOf(textOf(groupOf(config.feed).path) ?? files.find(/^atom\.xml$/) ?? 'feed.xml') },
    },
    roleOf,
    publicationOf,
  };
}

function globsMatcher(globs: string[]): (path: string) => boolean {
  return picomatch(
    globs.map((glob) => glob.replace(/^\/|\/$/g, '')).flatMap((glob) => (glob ? [glob, `${glob}/**`] : [])),
  );
}

function slugify(text: string): string {
  return hyphenate(text, /[^\p{M}\p{L}\p{Nd}]+/gu).toLowerCase();
}

function wordsOf(value: unknown): string[] {
  return typeof value === 'string' ? value.split(/\s+/) : listOf(value);
}

/** Jekyll's addresses show the day in the site's time zone, not the day as written. */
function localDate(document: OldDocument, timezone: string): WrittenDate | undefined {
  const date = dateUnder(document, 'date') ?? dateInName(document);
  return date?.offset === undefined ? date : dateAt(date.wall - date.offset, timezone);
}

/** The config's `defaults` that reach a file. The longer path wins. */
function defaultsFor(config: Data, path: string, type: string): Data {
  const fitting = [config.defaults].flat().flatMap((entry) => {
    const { scope, values } = groupOf(entry);
    const { path: folder, type: only = type } = groupOf(scope);
    const prefix = textOf(folder) ?? '';
    return only === type && (prefix === '' || globsMatcher([prefix])(path)) ? [{ prefix, values }] : [];
  });
  fitting.sort((a, b) => a.prefix.length - b.prefix.length);
  return Object.assign({}, ...fitting.map(({ values }) => groupOf(values)));
}
