import { impliedDate } from '../../content/permalink.ts';
import { type Data, groupOf, listOf, textOf } from '../data.ts';
import { dateUnder, isSection, type OldDocument } from '../document.ts';
import { type IgnoreRule, looseGlob, unlessIgnored } from '../ignored.ts';
import { addressOf, dateParts, fill } from '../placeholders.ts';
import { Sections } from '../sections.ts';
import type { Publication, Reading, Role, Tool } from '../tool.ts';
import { isExact, zolaSlug } from './zola-slug.ts';

export const ZOLA_CONFIG = /^(zola|config)\.toml$/;

/** Matches the date or timestamp at the start of a file name, which Zola leaves out of the slug. */
const DATE_PREFIX = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?\s?[_-](?=.)/;

/** Creates the rules for importing a Zola site. */
export function zola({ files, bare, permalink, problems }: Reading): Tool {
  const config = files.data(ZOLA_CONFIG);
  const { paths: strategy = 'on', paths_keep_dates: keepsDates } = groupOf(config.slugify);
  const content = bare ? '' : 'content/';
  const feed = listOf(config.feed_filenames ?? config.feed_filename)[0] ?? 'atom.xml';
  const sections = new Sections(files, content);
  const [ignoredContent, ignoredStatic] = [
    ignoreRules(config, 'ignored_content'),
    ignoreRules(config, 'ignored_static'),
  ];

  function slugify(text: string, { file }: OldDocument): string {
    if (strategy === 'off') return text;
    if (strategy === 'safe') return text.replace(/[<>:"/\\|?*]|[ .]+$/g, '');
    const slug = zolaSlug(text);
    if (!isExact(slug)) {
      const cause = 'Zola spelt this name in Latin letters, so its old address cannot be told.';
      problems.warn({ file }, cause, 'Copy the old address into `permalink`, and the old URL into `guid`.');
    }
    return slug;
  }

  function roleOf(path: string): Role | undefined {
    if (path.startsWith('static/')) {
      return unlessIgnored({ kind: 'static', name: path.slice('static/'.length) }, path, ignoredStatic);
    }
    if (!path.startsWith(content)) return undefined;
    const kind = path.endsWith('.md') ? 'document' : 'resource';
    return unlessIgnored({ kind, name: path.slice(content.length) }, path, ignoredContent);
  }

  function publicationOf(document: OldDocument): Publication {
    const { data } = document;
    const lang = Object.keys(groupOf(config.languages)).find((code) => document.stem.endsWith(`.${code}`));
    const names = [...document.folders, lang ? document.stem.slice(0, -lang.length - 1) : document.stem];
    if (names.at(-1) === 'index') names.pop();
    const stem = names.pop() ?? '';
    const folder = addressOf(lang ?? '', ...names, '');
    // A draft section hides everything below it. A section with `render = false` hides only its own page.
    const inDraft = sections.above(document, lang ?? '').some((section) => section.data.draft === true);
    const changes = { lang, draft: inDraft || data.render === false || undefined };
    if (isSection(document))
      return { kind: 'section', address: folder, changes, servesFiles: !inDraft && data.draft !== true };

    const own = textOf(data.path);
    const date = dateUnder(document, 'date') ?? impliedDate(document.name, own);
    const isPost = Boolean(date ?? data.date);
    const usual = (): string => {
      const slug = slugify(textOf(data.slug) ?? (keepsDates ? stem : stem.replace(DATE_PREFIX, '')), document);
      return permalink && isPost ? fill(permalink, { ...dateParts(date), slug }) : addressOf(folder, slug, '');
    };
    return { kind: isPost ? 'post' : 'page', address: own ? addressOf(own, '') : usual(), changes };
  }

  return {
    name: 'Zola',
    settings: {
      url: textOf(config.base_url),
      title: textOf(config.title),
      lang: textOf(config.default_language),
      feeds: { [feed.includes('rss') ? 'rss' : 'atom']: addressOf(feed) },
    },
    roleOf,
    slugOfTerm: zolaSlug,
    publicationOf,
  };
}

/**
 * Builds the rules for the config key `list`. Zola matches these globs against the absolute path, so one that does not
 * start with `*` could never match there. Such a glob is applied as its author meant it, in any folder.
 */
function ignoreRules(config: Data, list: string): IgnoreRule[] {
  return listOf(config[list]).map((pattern) => {
    const matches = looseGlob(pattern.startsWith('*') ? pattern : `**/${pattern}`);
    return { list, pattern, matches };
  });
}
