import { posix } from 'node:path';
import type { WrittenDate } from '../../content/dates.ts';
import { slugOfName } from '../../content/permalink.ts';
import { type Data, groupOf, listOf, textOf } from '../data.ts';
import { dateInName, dateUnder, isSection, type OldDocument } from '../document.ts';
import { inherited, notOverridden } from '../inherited.ts';
import type { OldFiles } from '../old-files.ts';
import { addressOf, dateParts, fill, type Placeholders, withoutAccents } from '../placeholders.ts';
import { Sections } from '../sections.ts';
import type { Publication, Reading, Tool } from '../tool.ts';
import { cascaded } from './hugo-cascade.ts';
import { hugoRoles } from './hugo-roles.ts';
import { visibilityOf } from './hugo-visibility.ts';

export const HUGO_CONFIG = /^(config\/_default\/)?(hugo|config)\.(toml|ya?ml|json)$/;

/** The front-matter keys that Hugo takes a page's date from, in order of precedence. */
const DATE_KEYS = ['date', 'publishdate', 'pubdate', 'published', 'lastmod', 'modified'];

/** Creates the rules for importing a Hugo site. Hugo ignores the case of keys, and all are in lower case here. */
export function hugo({ files, bare, permalink, problems }: Reading): Tool {
  const config = configOf(files);
  const content = bare ? '' : addressOf(textOf(config.contentdir) ?? 'content', '').slice(1);
  const sections = new Sections(files, content);
  const permalinks = groupOf(config.permalinks);
  const patterns = { ...permalinks, ...(typeof permalinks.page === 'object' && groupOf(permalinks.page)) };
  const readsFileName = listOf(groupOf(config.frontmatter).date).includes(':filename');
  const language = textOf(config.defaultcontentlanguage) ?? 'en';
  const languages = groupOf(config.languages);
  // The site has sections if any content is in a subfolder, other than a top-level bundle's `index.md`.
  const hasSections = files.paths
    .values()
    .some((path) => path.startsWith(content) && /\/(?!index\.)[^/]+\.md$|\/.+\//.test(path.slice(content.length)));

  /** Turns text into part of a URL, as Hugo's function of the same name does. */
  function urlize(text: string): string {
    const kept = (config.removepathaccents ? withoutAccents(text) : text)
      .replace(/[^\p{L}\p{Nd}\p{M}\s./_#+~@-]/gu, '')
      .trim()
      .replace(/\s*-\s*|\s+/g, '-');
    return config.disablepathtolower ? kept : kept.toLowerCase();
  }

  function publicationOf(document: OldDocument): Publication {
    const { names, lang } = namesOf(document, [...Object.keys(languages), language]);
    const code = lang ?? language;
    const above = sections.above(document, code);
    const given = cascadedTo(document, above, code);
    const data = { ...given, ...document.data };
    const { kind, address, changes } = placeOf({ ...document, data }, names, lang);

    const { isWithdrawn, release, willExpire, hasPage, isListed, servesFiles } = visibilityOf(data, config);
    if (willExpire) {
      const cause = 'This has an `expiryDate`, and Tentpost takes nothing down by itself.';
      problems.warn({ file: document.file }, cause, 'On that day, set `draft: true`.');
    }
    const isOff = listOf(config.disablelanguages).includes(code) || groupOf(languages[code]).disabled === true;
    // Only posts can be scheduled in Tentpost, so a page with a future date becomes a draft.
    const isDraft = isWithdrawn || isOff || (release && kind !== 'post') || liesInHidden(above, code);
    const passedOn = inherited(document, notOverridden(document, given));
    return {
      kind,
      address,
      servesFiles: servesFiles && (kind === 'section' ? !isDraft : undefined),
      changes: {
        ...passedOn,
        ...changes,
        lang: lang ?? passedOn.lang,
        date: release ?? (document.data.date ? undefined : changes.date),
        draft: isDraft || !hasPage ? true : undefined,
        unlisted: isListed ? undefined : true,
      },
    };
  }

  function cascadedTo(document: OldDocument, above: OldDocument[], lang: string): Data {
    const givers = isSection(document) ? [document, ...above] : above;
    const cascades = [...givers.map(({ data }) => data.cascade), groupOf(languages[lang]).cascade, config.cascade];
    return cascaded(cascades, document, lang);
  }

  /**
   * Returns whether one of the sections is a draft, expired or not yet due, and warns if so. Before version 0.123, Hugo
   * hid everything below such a section.
   */
  function liesInHidden(above: OldDocument[], lang: string): boolean {
    const hidden = above.find((section, depth) => {
      const data = { ...cascadedTo(section, above.slice(depth + 1), lang), ...section.data };
      const { isWithdrawn, release } = visibilityOf(data, config);
      return section.folders.length > 0 && (isWithdrawn || release);
    });
    if (!hidden) return false;
    const cause = 'This section is a draft, expired or not yet due, so all that lies below it comes as a draft.';
    const fix =
      'Hugo 0.123 and later publish those. If yours did, show the section, delete the drafts, and import again.';
    problems.warn({ file: hidden.file }, cause, fix);
    return true;
  }

  /**
   * Works out a document's kind and old address, and the `date` and absolute `aliases` to write into it. `names` and
   * `lang` come from `splitLanguage`.
   */
  function placeOf(document: OldDocument, names: string[], lang: string | undefined): Publication {
    const { data } = document;
    const prefix = (lang ?? language) !== language || config.defaultcontentlanguageinsubdir ? (lang ?? language) : '';
    const [folders, stem] = [names.slice(0, -1), names.at(-1) ?? ''];
    if (isSection(document))
      return { kind: 'section', address: addressOf(prefix, ...folders.map(urlize), ''), changes: {} };

    const fromName = readsFileName ? dateInName(document) : undefined;
    const date = fromName ?? dateUnder(document, ...DATE_KEYS);
    const slug = textOf(data.slug) ?? (fromName && slugOfName(stem));
    const isPost = bare || (Boolean(date ?? data.date) && (folders.length > 0 || !hasSections));
    const title = urlize(textOf(data.title) ?? '');
    const own = slug && urlize(slug);
    const given = isPost ? permalink?.replace(':slug', ':slugorfilename') : undefined;
    const pattern = given ?? textOf(patterns[folders[0]?.toLowerCase() ?? '/']);
    const usual = (): string => {
      const filled = fill(addressOf(prefix, pattern ?? '/:folders/:slugorfilename/'), {
        ...hugoDateParts(date),
        title,
        slug: own ?? title,
        filename: urlize(stem),
        contentbasename: urlize(stem),
        slugorfilename: own ?? urlize(stem),
        slugorcontentbasename: own ?? urlize(stem),
        section: urlize(folders[0] ?? ''),
        sections: urlize(folders.filter((_, depth) => isSectionFolder(folders, depth)).join('/')),
        folders: urlize(folders.join('/')),
      });
      // Hugo unescapes the result of a pattern as a query string, in which a plus sign is a space.
      const cased = pattern
        ? filled
            .split('/')
            .map((name) => urlize(name.replaceAll('+', ' ')))
            .join('/')
        : filled;
      if (given || cased.endsWith('.html')) return cased;
      return cased.replace(/\/?$/, config.uglyurls === true ? '.html' : '/');
    };
    const url = textOf(data.url);
    const address = url ? addressOf(url, /\.\w+$/.test(url) ? '' : '/').replace(/(\.\w+)\/$/, '$1') : usual();
    const aliases = listOf(data.aliases);
    const dateKey = DATE_KEYS.find((key) => dateUnder(document, key));
    const changes = {
      date: dateKey && data[dateKey],
      aliases: aliases.some((alias) => !alias.startsWith('/'))
        ? aliases.map((alias) => posix.resolve(address, '..', alias) + (alias.endsWith('/') ? '/' : ''))
        : undefined,
    };
    return { kind: isPost ? 'post' : 'page', address, changes };
  }

  /** Returns whether the folder at `depth` is a section: a top-level folder, or one with an `_index.md`. */
  function isSectionFolder(folders: string[], depth: number): boolean {
    return depth === 0 || files.paths.has(`${content}${folders.slice(0, depth + 1).join('/')}/_index.md`);
  }

  function impliedSection({ folders: [top] }: OldDocument): string | undefined {
    const makesSections = !bare && !listOf(config.disablekinds).includes('section');
    return makesSections && top ? `${top}/_index.md` : undefined;
  }

  const feedName = textOf(groupOf(groupOf(config.outputformats).rss).basename) ?? 'index';
  return {
    name: 'Hugo',
    settings: {
      url: textOf(config.baseurl),
      title: textOf(config.title),
      lang: textOf(config.locale ?? config.languagecode ?? config.defaultcontentlanguage),
      timezone: textOf(config.timezone),
      feeds: { rss: `/${feedName}.xml` },
    },
    roleOf: hugoRoles(files, config, content),
    slugOfTerm: urlize,
    publicationOf,
    impliedSection,
  };
}

/**
 * Merges Hugo's config files. In `config/_default/`, a file other than the main one holds the key it is named after.
 */
function configOf(files: OldFiles): Data {
  const config = { ...files.data(HUGO_CONFIG), ...files.data(/^hugo\.(toml|ya?ml|json)$/) };
  for (const path of files.paths) {
    const key = /^config\/_default\/(\w+)\.(toml|ya?ml|json)$/.exec(path)?.[1]?.toLowerCase();
    if (key) Object.assign(config, HUGO_CONFIG.test(path) ? files.dataAt(path) : { [key]: files.dataAt(path) });
  }
  return config;
}

/**
 * Returns a document's folders and name as one list, and separately the language in a name such as `post.fr.md` or
 * `post/index.fr.md`.
 */
function namesOf({ folders, stem }: OldDocument, languages: string[]): { names: string[]; lang?: string } {
  const lang = languages.find((code) => stem.endsWith(`.${code}`));
  const name = lang ? stem.slice(0, -lang.length - 1) : stem;
  return { names: name === 'index' ? folders : [...folders, name], lang };
}

/**
 * Returns the parts of a date under Hugo's placeholder names, and under those of Go's time layouts, which name each
 * part by its value in the reference date 2 January 2006.
 */
function hugoDateParts(date: WrittenDate | undefined): Placeholders {
  if (!date) return {};
  const parts = dateParts(date);
  return {
    year: parts.year,
    month: parts.month,
    day: parts.day,
    monthname: parts.long_month,
    weekday: String(Number(parts.w_day) % 7),
    weekdayname: parts.long_day,
    yearday: String(Number(parts.y_day)),
    2006: parts.year,
    '06': parts.short_year,
    '01': parts.month,
    1: parts.i_month,
    Jan: parts.short_month,
    January: parts.long_month,
    '02': parts.day,
    2: parts.i_day,
  };
}
