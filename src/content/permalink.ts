import { posix } from 'node:path';
import { pathFault } from '../config/values.ts';
import { decodePath } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import { parseDate, type WrittenDate } from './dates.ts';
import type { PageFields } from './fields.ts';
import type { Source } from './source.ts';

/** Matches a name that starts with a date, such as `2024-03-01-hello`. Captures the date and the rest. */
const DATED_NAME = /^(\d{4}-\d\d?-\d\d?)(?:$|[-_ ]+)(.*)/s;

/** Returns the path without its extension or, for `DIR/index.md`, the folder. */
function stemOf(path: string): string {
  return path.replace(/\.\w+$/, '').replace(/(?<=.)\/index$/i, '');
}

/**
 * Replaces spaces, and characters that are unsafe in a URL or a file name, with hyphens. Dots, capitals and letters of
 * every script are kept.
 */
export function slugify(name: string): string {
  return name.trim().replace(/[\s\p{Cc}?#%\\:*"<>|]+/gu, '-');
}

/** Removes the leading date from the name of a post's file or folder, unless the date is the whole name. */
export function slugOfName(name: string): string {
  return DATED_NAME.exec(name)?.[2] || name;
}

/**
 * Finds the date at the start of a post's file name, or else in its permalink. Throws if the file name has a day that
 * does not exist.
 */
export function impliedDate(path: string, permalink: string | undefined): WrittenDate | undefined {
  const named = DATED_NAME.exec(posix.basename(stemOf(path)))?.[1];
  if (named) {
    const date = parseDate(named);
    if (date) return date;
    throw new Fault(`The file's name starts with ${named}, a day that does not exist.`, 'Rename it, or add a `date`.');
  }
  const inPermalink = /(?<!\d)\d{4}[/-]\d\d[/-]\d\d(?!\d)/.exec(permalink ?? '')?.[0];
  return inPermalink ? parseDate(inPermalink.replaceAll('/', '-')) : undefined;
}

/** Returns the address that the front matter sets, as `permalink` or as Zola's `path`. */
export function ownPermalink(fields: Pick<PageFields, 'permalink' | 'path'>): string | undefined {
  return fields.permalink ?? fields.path;
}

/**
 * Builds a post's site path by filling in the placeholders of its own permalink, or else of the config's `pattern`.
 * `day` is in the form `2024-03-01`.
 */
export function postPath({ path, fields }: Source<PageFields>, pattern: string, day: string): string {
  const slug = fields.slug ? decodePath(fields.slug) : slugOfName(posix.basename(stemOf(path)));
  const [year = '', month = '', dayOfMonth = ''] = day.split('-');
  const values: Record<string, string> = { ':slug': slugify(slug), ':year': year, ':month': month, ':day': dayOfMonth };
  return checked((ownPermalink(fields) ?? pattern).replace(/:(slug|year|month|day)/g, (key) => values[key] ?? key));
}

/** Builds a page's site path: `/a/b/` for `pages/a/b.md`, unless its front matter sets a slug or a permalink. */
export function pagePath({ path, fields }: Source<PageFields>): string {
  const stem = stemOf(path.slice('pages/'.length));
  const named = fields.slug ? `${posix.dirname(`/${stem}`)}/${decodePath(fields.slug)}` : stem;
  return checked(ownPermalink(fields) ?? `/${slugify(named)}/`);
}

/** Builds the site path of an album's photo, which is below the album's. */
export function albumPhotoPath(albumPath: string, name: string): string {
  return checked(`${albumPath.replace(/(\/index)?\.html?$/i, '')}/${slugify(name)}/`);
}

/** Normalizes a site path, and throws a `UserError` if it cannot name a file of the built site. */
function checked(written: string): string {
  const path = `/${written}`.normalize('NFC').replace(/\/+/g, '/');
  const fault = pathFault(path);
  if (fault) throw new Fault(`The address ${path.slice(0, 80)} ${fault}.`, 'Rename the file, or give it a `slug`.');
  return path;
}
