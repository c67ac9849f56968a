import { formatDate, parseDate, type WrittenDate } from '../../content/dates.ts';
import { slugOfName } from '../../content/permalink.ts';
import { isPicture } from '../../media/formats.ts';
import { Fault } from '../../model/problem.ts';
import { type Data, groupOf, listOf, textOf } from '../data.ts';
import { DOCUMENT, dateInName, dateUnder, type OldDocument } from '../document.ts';
import { unlessIgnored } from '../ignored.ts';
import { inherited } from '../inherited.ts';
import { addressOf, dateParts, fill } from '../placeholders.ts';
import type { Publication, Reading, Role, Tool } from '../tool.ts';
import { DATE_SOURCE, dateOfFile } from './eleventy-dates.ts';
import { eleventyIgnores } from './eleventy-ignores.ts';
import { filteredSlug, withoutDate } from './eleventy-slugs.ts';

export const ELEVENTY_CONFIG = /^(\.eleventy\.js|eleventy\.config\.[cm]?[jt]s)$/;

/**
 * The file types that are imported as assets, besides images. Eleventy's config decides in code which files are copied,
 * so the import takes only types that are meant to be served.
 */
const SERVED = /\.(pdf|mp[34]|m4a|webm|ogg|mov|vtt|zip|ico|css|woff2?)$/i;
const CODE = /\.(njk|liquid|webc|hbs|mustache|ejs|haml|pug|mdx|11ty\.[cm]?js|11tydata\.[cm]?js)$/;
/** Matches tags that only group posts into a collection for the templates, and are not imported as tags. */
const COLLECTION = /^(all|nav|posts?|blog|articles?|pages?)$/i;
const PASSTHROUGH = /addPassthroughCopy\(\s*\{?\s*["'`](?:\.\/)?([^"'`*]+)/g;
const STRFTIME: Record<string, string> = { '%Y': ':year', '%m': ':month', '%d': ':day' };

/** Creates the rules for importing an Eleventy site. */
export function eleventy({ files, bare, permalink, problems }: Reading): Tool {
  const configFile = files.find(ELEVENTY_CONFIG);
  // The config is JavaScript. It is only searched as text, and never run.
  const code = configFile ? files.text(configFile) : '';
  const input = addressOf(/\binput\s*:\s*["'`]\.?\/?([^"'`]*)/.exec(code)?.[1] ?? '', '').slice(1);
  const metadata = files.data(/(^|\/)_data\/(metadata|site|meta)\.(json|ya?ml)$/);
  const feedTemplate = files.find(/(^|\/)(feed|atom|rss)[^/]*\.(njk|liquid)$/);
  const feedText = feedTemplate ? files.text(feedTemplate) : '';
  const feed = (/permalink"?\s*:\s*["']?([\w./-]+)/.exec(feedText) ??
    /outputPath\s*:\s*["']([\w./-]+)/.exec(code))?.[1];
  const ignored = eleventyIgnores(files, input, code);
  const passedThrough = Array.from(code.matchAll(PASSTHROUGH), ([, named = '']) => addressOf(named, '').slice(1));

  function roleOf(path: string): Role | undefined {
    if (path.startsWith('public/')) return { kind: 'static', name: path.slice('public/'.length) };
    if (/(^|\/)_(includes|layouts|data)\//.test(path) || path.startsWith('dist/')) return undefined;
    const isInput = path.startsWith(input);
    const name = isInput ? path.slice(input.length) : path;
    if (isPicture(path) || SERVED.test(path)) {
      if (!isInput) return { kind: 'static', name };
      // Eleventy's passthrough copy disregards the ignore rules. They still apply to a file that the config does not
      // name for copying, because it may belong to a hidden post.
      const isNamed = passedThrough.some((named) => `${path}/`.startsWith(named));
      return unlessIgnored({ kind: 'resource', name }, path, isNamed ? [] : ignored);
    }
    if (isInput && CODE.test(path) && path !== feedTemplate) {
      const fix = 'If it made a page, write that again. If it set addresses, pass their pattern as --permalink.';
      problems.warn({ file: files.onDisk(path) }, 'This is code, so it is left out.', fix);
    }
    return isInput && DOCUMENT.test(path) ? unlessIgnored({ kind: 'document', name }, path, ignored) : undefined;
  }

  /**
   * Merges the JSON data files that apply to a document (https://www.11ty.dev/docs/data-template-dir/). A folder's file
   * applies to everything below it, and a file named after the document overrides it. Tags are combined.
   */
  function dataBeside({ name }: OldDocument): Data {
    const folders = name.split('/').slice(0, -1);
    const stems = folders.map((folder, depth) => [...folders.slice(0, depth + 1), folder].join('/'));
    const dataFiles = [...stems, name.replace(/\.\w+$/, '')].flatMap((stem) =>
      ['json', '11tydata.json'].map((ending) => `${input}${stem}.${ending}`),
    );
    const layers = dataFiles.filter((path) => files.paths.has(path)).map((path) => files.dataAt(path));
    return Object.assign({}, ...layers, { tags: layers.flatMap(({ tags }) => listOf(tags)) });
  }

  /**
   * Works out a post's date. `date` is the value to write into its front matter, if one is needed. `known` is the date
   * that Eleventy used, and is set only if that is certain.
   */
  async function datingOf(document: OldDocument, given: unknown): Promise<{ known?: WrittenDate; date?: string }> {
    const text = textOf(given) ?? /\d{4}-\d\d-\d\d/.exec(document.path)?.[0];
    if (!textOf(given) && dateInName(document)) return { known: dateInName(document) };
    if (text && !DATE_SOURCE.test(text)) return { known: parseDate(text), date: text };
    const { date, isExact } = await dateOfFile(document.file, text ?? 'Created');
    if (!isExact) {
      const cause = `Eleventy dated this by its file, which each copy changes. It is now dated ${formatDate(date)}.`;
      problems.warn({ file: document.file }, cause, 'If the old site shows another day, set `date` to that.');
    }
    return { known: isExact ? date : undefined, date: formatDate(date) };
  }

  async function publicationOf(document: OldDocument): Promise<Publication> {
    const { folders, stem } = document;
    const beside = dataBeside(document);
    const data = { ...beside, ...document.data };
    const ownDate = dateUnder(document, 'date') ?? dateInName(document);
    const isPost = bare || Boolean(ownDate) || /^(posts?|blog|articles)$/.test(folders[0] ?? '');
    const dating = isPost ? await datingOf(document, data.date) : {};
    const date = dating.known;
    const tags = 'override:tags' in data ? data['override:tags'] : beside.tags;
    // The keys of `data` are in lower case. This one is `eleventyExcludeFromCollections`.
    const excluded = data.eleventyexcludefromcollections;
    const changes = {
      ...inherited(document, { ...beside, tags: listOf(tags).filter((tag) => !COLLECTION.test(tag)) }),
      date: dating.date ?? (DATE_SOURCE.test(textOf(data.date) ?? '') ? null : undefined),
      draft: String(data.permalink) === 'false' || data.draft === true || undefined,
      unlisted: excluded === true || listOf(excluded).some((name) => COLLECTION.test(name)) || undefined,
    };
    const kind = isPost ? 'post' : 'page';
    if (String(data.permalink) === 'false') return { kind, address: '', changes };

    if (permalink && isPost && !document.data.permalink) {
      return { kind, address: fill(permalink, { ...dateParts(date), slug: slugOfName(stem) }), changes };
    }
    const template = textOf(data.permalink);
    if (template) return { kind, address: addressOf(render(template, document, data, date)), changes };
    const isIndex = !document.isBundle && (stem === 'index' || stem === folders.at(-1));
    return { kind, address: addressOf(...folders, isIndex ? '' : stem, ''), changes };
  }

  return {
    name: 'Eleventy',
    settings: {
      url: textOf(metadata.url),
      title: textOf(metadata.title ?? metadata.name),
      lang: textOf(metadata.language ?? metadata.lang),
      feeds: feed ? { [feedText.includes('<rss') ? 'rss' : 'atom']: addressOf(feed) } : undefined,
    },
    roleOf,
    publicationOf,
  };
}

/**
 * Renders a `permalink` template. Supports only the variables and filters that most sites use, and throws otherwise.
 */
function render(template: string, document: OldDocument, data: Data, date: WrittenDate | undefined): string {
  const { folders, stem, isBundle } = document;
  const fileSlug = withoutDate(stem);
  const page = { fileSlug, filePathStem: addressOf(...folders, isBundle ? `${stem}/index` : fileSlug) };
  const unknown = new Fault(
    `Its old address cannot be told from ${template} without running the old site's code.`,
    'Pass the pattern as --permalink, or write the address out in the post.',
  );
  const rendered = template.replace(/\{\{(.*?)\}\}/g, (_, expression: string) => {
    const [variable = '', filter, ...others] = expression.split('|').map((part) => part.trim().toLowerCase());
    const format = /\|\s*date\s*:\s*["'](.*)["']/
      .exec(expression)?.[1]
      ?.replace(/%./g, (part) => STRFTIME[part] ?? part);
    if (format && date && !format.includes('%')) return fill(format, dateParts(inUtc(date))).slice(1);
    const value = textOf(variable.startsWith('page.') ? groupOf(page)[variable.slice('page.'.length)] : data[variable]);
    const filtered = value && filter ? filteredSlug(filter, value) : value;
    if (filtered === undefined || others.length > 0) throw unknown;
    return filtered;
  });
  if (rendered.includes('{%')) throw unknown;
  return rendered;
}

function inUtc({ wall, offset = 0 }: WrittenDate): WrittenDate {
  return { wall: wall - offset };
}
