import { posix } from 'node:path';

// Adapts a note's properties, which is Obsidian's word for front matter, to what Tentpost expects.

type Properties = Record<string, unknown>;

/** The key of `extra` that holds a note's other names, by which a wikilink finds it too. */
export const ALIAS_NAMES_KEY = 'aliasNames';

/** The keys that mark a post as one that has no title on purpose. */
const UNTITLED_POST_KEYS = ['photo', 'photos', 'repost', 'reply_to', 'like_of', 'bookmark_of'];
/** Matches the date at the start of a file's name, which is not part of the post's address. */
const DATE_PREFIX = /^\d{4}-\d\d?-\d\d?[-_ ]+(?=.)/;
/** Matches the address of a page that the build makes itself. A vault for Obsidian Publish may give one to a note. */
const GENERATED_PAGE = /^\/?(tags|archive|photos|search)?\/?$/;
/** Matches a wikilink, and captures its label or else its target. */
const WIKILINK = /\[\[(?:[^[\]|]*\|)?([^[\]]*)\]\]/g;

/**
 * `isVault` says that Obsidian manages the folder, so that even a dated file is a note, which is titled by its file's
 * name, and not a status, which is a short post without a title.
 */
export function adaptProperties(properties: Properties, path: string, files: string[], isVault: boolean): Properties {
  const adapted = { ...properties, ...splitAliases(properties) };
  for (const key of ['title', 'summary', 'author', 'tags', 'type', 'location']) {
    if (key in adapted) adapted[key] = removeWikilinks(adapted[key]);
  }
  if (typeof properties.tags === 'string') adapted.tags = String(adapted.tags).split(/\s*,\s*|\s+(?=#)/);
  // Tentpost reads one value under these keys, but Obsidian's property editor often makes a list.
  for (const key of ['type', 'location']) {
    const value = adapted[key];
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) adapted[key] = value.join(', ');
  }

  const name = toNoteName(path);
  const isBlogPost = 'date' in properties || 'id' in properties || /^\d{4}-\d\d-\d\d/.test(name);
  if (isBlogPost && !isVault) return adapted;
  const isUntitled =
    properties.type === 'status' || 'id' in properties || UNTITLED_POST_KEYS.some((key) => key in properties);
  if (!path.startsWith('pages/') && GENERATED_PAGE.test(String(adapted.permalink))) delete adapted.permalink;
  if (!adapted.title && !isUntitled) adapted.title = name;
  if (!adapted.date && /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d\S*)?$/.test(String(properties.created)))
    adapted.date = properties.created;
  if (!adapted.slug && listNamesakes(files).has(path))
    adapted.slug = path
      .replace(/\.\w+$/, '')
      .replaceAll('/', '-')
      .replace(/[?#%\\]/g, '-');
  return adapted;
}

/** Returns a file's name without its extension or, for an `index.md`, the name of its folder. */
function toNoteName(path: string): string {
  return posix.basename(path.replace(/\.\w+$/, '').replace(/(?<=.)\/index$/i, ''));
}

/**
 * Splits a note's aliases. In Obsidian an alias is another name, but in Tentpost it is a former address that redirects.
 * Only those that are written as paths stay `aliases`, and the others become names.
 */
function splitAliases({ aliases, alias }: Properties): Properties {
  const all = [aliases, alias].flatMap((value) => (typeof value === 'string' ? value.split(/\s*,\s*/) : (value ?? [])));
  const isAddress = (value: unknown): boolean => /^\/|\/$|\.html?$/.test(String(value));
  const names = all.filter((value) => value && !isAddress(value)).map(String);
  return names.length > 0 ? { aliases: all.filter(isAddress), [ALIAS_NAMES_KEY]: names } : {};
}

function removeWikilinks(value: unknown): unknown {
  // YAML reads a wikilink without quotes as a list inside a list.
  if (Array.isArray(value)) return value.flat(2).map(removeWikilinks);
  return typeof value === 'string' ? value.replace(WIKILINK, '$1') : value;
}

const namesakesByFiles = new WeakMap<string[], Set<string>>();

/** Lists the notes whose name would give them the address of another note that has a shorter path. */
function listNamesakes(files: string[]): Set<string> {
  let namesakes = namesakesByFiles.get(files);
  if (!namesakes) {
    const notes = files.filter((path) => /\.(md|markdown)$/i.test(path) && !/^pages\/|(^|\/)_drafts\//.test(path));
    const groups = Map.groupBy(notes, (path) =>
      toNoteName(path)
        .replace(DATE_PREFIX, '')
        .toLowerCase()
        .replace(/[\s?#%:*"-]+/g, '-'),
    );
    namesakes = new Set([...groups.values()].flatMap((paths) => paths.sort((a, b) => a.length - b.length).slice(1)));
    namesakesByFiles.set(files, namesakes);
  }
  return namesakes;
}
