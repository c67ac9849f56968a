import { posix } from 'node:path';
import { pathFault } from '../config/values.ts';
import { decodePath } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import { parseDate, type WrittenDate } from './dates.ts';
import type { PageFields } from './fields.ts';
import type { Source } from './source.ts';

const DATED_NAME = /^(\d{4}-\d\d?-\d\d?)(?:$|[-_ ]+)(.*)/s;

/** The path without its extension; for `DIR/index.md`, the folder. */
function stemOf(path: string): string {
  return path.replace(/\.\w+$/, '').replace(/(?<=.)\/index$/i, '');
}

/** Keeps dots, capitals and every script. Spaces, and what a URL or a file system would trip on, become hyphens. */
export function slugify(name: string): string {
  return name.trim().replace(/[\s\p{Cc}?#%\\:*"<>|]+/gu, '-');
}

/** A file's or bundle's name less its date, unless the date is all of it. */
export function slugOfName(name: string): string {
  return DATED_NAME.exec(name)?.[2] || name;
}

/** The date that a post's file name or permalink implies. */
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

export function ownPermalink(fields: Pick<PageFields, 'permalink' | 'path'>): string | undefined {
  return fields.permalink ?? fields.path;
}

export function postPath({ path, fields }: Source<PageFields>, pattern: string, day: string): string {
  const slug = fields.slug ? decodePath(fields.slug) : slugOfName(posix.basename(stemOf(path)));
  const [year = '', month = '', dayOfMonth = ''] = day.split('-');
  const values: Record<string, string> = { ':slug': slugify(slug), ':year': year, ':month': month, ':day': dayOfMonth };
  return checked((ownPermalink(fields) ?? pattern).replace(/:(slug|year|month|day)/g, (key) => values[key] ?? key));
}

/** `pages/a/b.md` is `/a/b/`. */
export function pagePath({ path, fields }: Source<PageFields>): string {
  const stem = stemOf(path.slice('pages/'.length));
  const named = fields.slug ? `${posix.dirname(`/${stem}`)}/${decodePath(fields.slug)}` : stem;
  return checked(ownPermalink(fields) ?? `/${slugify(named)}/`);
}

/** The page of an album's photo, below the album's own. */
export function albumPhotoPath(albumPath: string, name: string): string {
  return checked(`${albumPath.replace(/(\/index)?\.html?$/i, '')}/${slugify(name)}/`);
}

function checked(written: string): string {
  const path = `/${written}`.normalize('NFC').replace(/\/+/g, '/');
  const fault = pathFault(path);
  if (fault) throw new Fault(`The address ${path.slice(0, 80)} ${fault}.`, 'Rename the file, or give it a `slug`.');
  return path;
}
