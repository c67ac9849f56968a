import { posix } from 'node:path';
import picomatch from 'picomatch';
import { configSchema } from '../../config/schema.ts';
import { dateAt, type WrittenDate } from '../../content/dates.ts';
import { slugOfName } from '../../content/permalink.ts';
import { groupOf, listOf, textOf } from '../data.ts';
import { DOCUMENT, dateInName, dateUnder, isAhead, type OldDocument } from '../document.ts';
import { unlessIgnored } from '../ignored.ts';
import { inherited, notOverridden } from '../inherited.ts';
import { addressOf, dateParts, fill, hyphenate } from '../placeholders.ts';
import { otherFormat, type Publication, type Reading, type Role, type Tool } from '../tool.ts';
import { defaultsFor, startMatcher } from './jekyll-defaults.ts';

export const JEKYLL_CONFIG = /^_config\.(ya?ml|toml)$/;

/** Jekyll's built-in permalink styles (https://jekyllrb.com/docs/permalinks/). */
const STYLES: Record<string, string> = {
  date: '/:categories/:year/:month/:day/:title:output_ext',
  pretty: '/:categories/:year/:month/:day/:title/',
  ordinal: '/:categories/:year/:y_day/:title:output_ext',
  weekdate: '/:categories/:year/W:week/:short_day/:title:output_ext',
  none: '/:categories/:title:output_ext',
};
/** Splits a path at `_posts/` or `_drafts/`. Jekyll treats the folders in `above` as the post's categories. */
const POSTS = /^(?<above>(?:[^_][^/]*\/)*)_(?<kind>posts|drafts)\/(?<below>.*)/;
const OF_THE_THEME = /^_(includes|layouts|sass|data|plugins)\//;
const DATED_NAME = /^\d{2,4}-\d\d?-\d\d?-/;
const NEVER_SERVED = ['Gemfile*', '*.gemspec', 'vendor', 'gemfiles', 'CNAME', 'package.json', 'package-lock.json'];

/** Creates the rules for importing a Jekyll site. */
export function jekyll({ files, bare, permalink, problems }: Reading): Tool {
  const config = files.data(JEKYLL_CONFIG);
  const collections = groupOf(config.collections);
  const style = textOf(config.permalink) ?? 'date';
  const sitePattern = STYLES[style] ?? style;
  const ending = sitePattern.endsWith('/') ? '/' : /(:output_ext|\.html)$/.test(sitePattern) ? '.html' : '';
  const timezone = configSchema.shape.timezone.safeParse(config.timezone).data ?? 'UTC';
  const host = textOf(config.url) ?? (files.paths.has('CNAME') ? `https://${files.text('CNAME').trim()}` : undefined);
  const feed = addressOf(textOf(groupOf(config.feed).path) ?? files.find(/^atom\.xml$/) ?? 'feed.xml');
  const isNeverServed = globsMatcher(NEVER_SERVED);
  const excluded = listOf(config.exclude).map((pattern) => {
    return { list: 'exclude', pattern, matches: startMatcher(pattern.replace(/^\.?\//, '')) };
  });
  const isIncluded = globsMatcher(listOf(config.include ?? '**/.htaccess'));
  const collectionsFolder = addressOf(textOf(config.collections_dir) ?? '', '').slice(1);
  const inCollections = (path: string): string =>
    path.startsWith(collectionsFolder) ? path.slice(collectionsFolder.length) : path;

  /** Returns the name of the collection that a file is in, if Jekyll made pages of that collection (`output: true`). */
  function collectionOf(path: string): string | undefined {
    const name = /^_([^/]+)\//.exec(inCollections(path))?.[1];
    return name && groupOf(collections[name]).output === true ? name : undefined;
  }

  function roleOf(path: string): Role | undefined {
    if (isIncluded(path)) return roleByPlace(path);
    return isNeverServed(path) ? undefined : unlessIgnored(roleByPlace(path), path, excluded);
  }

  function roleByPlace(path: string): Role | undefined {
    // A hidden file is not in `files.paths`. Jekyll served it only if `include` names it.
    if (!files.paths.has(path)) return isIncluded(path) ? { kind: 'static', name: path } : undefined;
    const post = POSTS.exec(bare && !POSTS.test(path) ? `_posts/${path}` : inCollections(path))?.groups;
    if (post) {
      const name = `${post.kind}/${post.above}${post.below}`;
      if (DOCUMENT.test(path)) return { kind: 'document', name };
      return /\.(textile|adoc|asciidoc|org|rst)$/i.test(path) || files.startsWithFrontMatter(path)
        ? otherFormat(name)
        : { kind: 'resource', name };
    }
    if (/(^|\/)[_#~]/.test(path) && !isIncluded(path) && !collectionOf(path)) return unserved(inCollections(path));
    const name = collectionOf(path) ? inCollections(path).slice(1) : path;
    if (collectionOf(path) && /\/[_#~]/.test(name)) return unserved(name);
    if (files.startsWithFrontMatter(path)) return DOCUMENT.test(path) ? { kind: 'document', name } : template(name);
    // Markdown without front matter is a document too, because GitHub Pages makes a page of it.
    return { kind: /\.(md|markdown)$/i.test(path) ? 'document' : 'static', name };
  }

  /**
   * Withholds a file that has front matter but is not a document, which Jekyll rendered as a template. Sass, the feed
   * and the sitemap get no warning: Sass belongs to the old theme, and Tentpost writes the other two itself.
   */
  function template(name: string): Role | undefined {
    if (/\.s[ac]ss$/.test(name) || [feed, '/sitemap.xml'].includes(`/${name}`)) return undefined;
    const cause = 'Jekyll made a file from this template, which is left out.';
    return {
      kind: 'withheld',
      name,
      isAlone: true,
      cause,
      fix: 'If the site needs it, copy it from _site/ to public/.',
    };
  }

  /**
   * Returns whether Jekyll skipped a file in `_posts/`, and warns if so. Jekyll reads only files whose names start with
   * a date and that are not in a folder such as `_old`. `below` is the path within `_posts/`.
   */
  function wasPassedOver({ path, file }: OldDocument, below: string): boolean {
    if (DATED_NAME.test(posix.basename(path)) && !/^[_#~]/.test(below)) return false;
    const cause = 'Jekyll passed over this for its name, so it comes as a draft.';
    problems.warn({ file }, cause, 'To publish it, remove `draft` from the imported file.');
    return true;
  }

  function publicationOf(document: OldDocument): Publication {
    const post = POSTS.exec(inCollections(document.path))?.groups;
    const collection = collectionOf(document.path);
    const type = post || bare ? 'posts' : (collection ?? 'pages');
    const defaults = defaultsFor(config, [document.path, inCollections(document.path)], type);
    const data = { ...defaults, ...document.data };
    const slug = textOf(data.slug) ?? slugOfName(document.stem);
    // A post's own `category` and `tags` replace the defaults, but its `categories` are added to them.
    const folders = post?.above?.split('/') ?? [];
    const byDefault = wordsOf(defaults.categories);
    const categories = [...folders, ...listOf(data.category), ...byDefault, ...wordsOf(document.data.categories)];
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
    const hidden =
      post?.kind === 'drafts' ||
      data.published === false ||
      (post !== undefined && wasPassedOver(document, post.below ?? '')) ||
      (type !== 'posts' && collection !== undefined && isAhead(date));
    const passedOn = inherited(document, {
      ...notOverridden(document, defaults),
      categories: [...folders, ...byDefault],
    });
    const changes = { ...passedOn, draft: hidden || undefined };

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
    // A post without a date was never published, so it has no address to keep.
    const address = date ? fill(STYLES[pattern] ?? pattern, values) : '';
    // Jekyll gives an untitled post a title made from its slug.
    const title = textOf(data.title)
      ? passedOn.title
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
      feeds: { atom: feed },
    },
    roleOf,
    publicationOf,
  };
}

/**
 * Withholds a document that Jekyll made no page of, such as one in a collection without `output`. The warning names the
 * folder, so one warning covers all of its files.
 */
function unserved(name: string): Role | undefined {
  if (!DOCUMENT.test(name) || OF_THE_THEME.test(name)) return undefined;
  const cause = `Jekyll made no page of ${/^(.*?\/)??[_#~][^/]*\/?/.exec(name)?.[0] ?? name}, so it is left out.`;
  return { kind: 'withheld', name, cause, fix: 'To publish any of it, copy that to content/.' };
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

/** Returns a document's date in the site's time zone, which is the date that Jekyll puts in its address. */
function localDate(document: OldDocument, timezone: string): WrittenDate | undefined {
  const date = dateUnder(document, 'date') ?? dateInName(document);
  return date?.offset === undefined ? date : dateAt(date.wall - date.offset, timezone);
}
