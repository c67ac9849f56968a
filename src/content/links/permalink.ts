import { posix } from 'node:path';
import { findPathError } from '../../config/values.ts';
import { decodePath } from '../../model/paths.ts';
import { UserError } from '../../model/problem.ts';
import { parseDate, type WrittenDate } from '../dates/convert.ts';
import type { PageFields } from '../front-matter/fields.ts';
import type { SourceFile } from '../sources/source-file.ts';

/** Matches a name that starts with a date, such as `2024-03-01-hello`. Captures the date and the rest. */
const DATED_NAME = /^(\d{4}-\d\d?-\d\d?)(?:$|[-_ ]+)(.*)/s;
/** Matches `2024/03/01` or `2024-03-01` anywhere in a permalink. */
const DATE_IN_PERMALINK = /(?<!\d)\d{4}[/-]\d\d[/-]\d\d(?!\d)/;
/** The most characters of an invalid address that an error quotes. */
const MAX_QUOTED_LENGTH = 80;

/** Returns the path without its extension or, for `DIR/index.md`, the folder. */
function toStem(path: string): string {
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
export function stripDatePrefix(name: string): string {
  const [, , afterDate] = DATED_NAME.exec(name) ?? [];
  return afterDate || name;
}

/**
 * Finds the date at the start of a post's file name, or else in its permalink. Throws if the file name has a day that
 * does not exist.
 */
export function findImpliedDate(path: string, permalink: string | undefined): WrittenDate | undefined {
  const datePrefix = DATED_NAME.exec(posix.basename(toStem(path)))?.[1];
  if (datePrefix) {
    const date = parseDate(datePrefix);
    if (date) return date;
    throw new UserError(
      `The file's name starts with ${datePrefix}, a day that does not exist.`,
      'Rename it, or add a `date`.',
    );
  }
  const inPermalink = DATE_IN_PERMALINK.exec(permalink ?? '')?.[0];
  return inPermalink ? parseDate(inPermalink.replaceAll('/', '-')) : undefined;
}

/** Returns the address that the front matter sets, as `permalink` or as Zola's `path`. */
export function declaredPermalink(fields: Pick<PageFields, 'permalink' | 'path'>): string | undefined {
  return fields.permalink ?? fields.path;
}

/**
 * Builds a post's site path by filling in the placeholders of its own permalink, or else of the config's `pattern`.
 * `day` is in the form `2024-03-01`.
 */
export function buildPostPath({ path, fields }: SourceFile<PageFields>, pattern: string, day: string): string {
  const slug = fields.slug ? decodePath(fields.slug) : stripDatePrefix(posix.basename(toStem(path)));
  const [year = '', month = '', dayOfMonth = ''] = day.split('-');
  const values: Record<string, string> = { ':slug': slugify(slug), ':year': year, ':month': month, ':day': dayOfMonth };
  return validateSitePath(
    (declaredPermalink(fields) ?? pattern).replace(/:(slug|year|month|day)/g, (key) => values[key] ?? key),
  );
}

/** Builds a page's site path: `/a/b/` for `pages/a/b.md`, unless its front matter sets a slug or a permalink. */
export function buildPagePath({ path, fields }: SourceFile<PageFields>): string {
  const stem = toStem(path.slice('pages/'.length));
  const name = fields.slug ? `${posix.dirname(`/${stem}`)}/${decodePath(fields.slug)}` : stem;
  return validateSitePath(declaredPermalink(fields) ?? `/${slugify(name)}/`);
}

/** Builds the site path of an album's photo, which is below the album's without any `.html` or `/index.html`. */
export function buildAlbumPhotoPath(albumPath: string, name: string): string {
  return validateSitePath(`${albumPath.replace(/(\/index)?\.html?$/i, '')}/${slugify(name)}/`);
}

/** Normalizes a site path, and throws a `UserError` if it cannot name a file of the built site. */
function validateSitePath(rawPath: string): string {
  const path = `/${rawPath}`.normalize('NFC').replace(/\/+/g, '/');
  const reason = findPathError(path);
  if (reason)
    throw new UserError(
      `The address ${path.slice(0, MAX_QUOTED_LENGTH)} ${reason}.`,
      'Rename the file, or give it a `slug`.',
    );
  return path;
}
