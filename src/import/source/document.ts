import { posix } from 'node:path';
import { parseDate, type WrittenDate } from '../../content/dates/convert.ts';
import { splitFrontMatter } from '../../content/front-matter/split.ts';
import { JSON_FRONT_MATTER } from '../../content/front-matter/unfenced-header.ts';
import { repairFrontMatter } from './lenient-yaml.ts';
import { type LooseRecord, toRecord, toText } from './loose-values.ts';
import type { OldSiteFiles } from './old-site-files.ts';

export const DOCUMENT_EXTENSION = /\.(md|markdown|mk?down|mkdn?|html?)$/i;

/** A post or page of the old site, the one that is being imported. */
export interface OldDocument {
  /** The file's path from the old site's root. */
  path: string;
  /** The file's absolute path, for messages. */
  file: string;
  /** The file's path within the generator's content folder. */
  name: string;
  /** The file's name without its extension. For `DIR/index.md`, it is the folder's name. */
  stem: string;
  /** The folders in `name` that come before `stem`. */
  folders: string[];
  /** Whether the document is a `DIR/index.*`, which shares its folder with the files that it uses. */
  isBundle: boolean;
  isHtml: boolean;
  /** The front matter as written, including its `---` or `+++` lines. */
  head: string;
  /** The keys of `data` in their original case. */
  keys: string[];
  /** The front matter, with other generators' key names mapped to Tentpost's and all keys in lower case. */
  data: LooseRecord;
  /** The front matter under the key names that the file uses, in lower case. */
  written: LooseRecord;
  body: string;
  /** How many lines of the file come before the body. */
  bodyOffset: number;
}

/** Reads and parses a document. `source` replaces the file's text, for a page that the old site had without a file. */
export function readDocument(
  files: OldSiteFiles,
  path: string,
  name: string,
  source = files.readText(path),
): OldDocument {
  // Hugo's JSON front matter has no delimiters. JSON is valid YAML, so two `---` lines make it readable.
  const fenced = source.replace(JSON_FRONT_MATTER, '---\n$&\n---');
  const addedLineCount = fenced === source ? 0 : 2;
  const text = repairFrontMatter(fenced);
  const { data, written, body, bodyOffset } = splitFrontMatter(text);
  const segments = name.replace(/\.\w+$/, '').split('/');
  const isBundle = segments.length > 1 && segments.at(-1) === 'index';
  if (isBundle) segments.pop();
  return {
    path,
    file: files.toAbsolutePath(path),
    name,
    stem: segments.at(-1) ?? '',
    folders: segments.slice(0, -1),
    isBundle,
    isHtml: /\.html?$/i.test(path),
    head: text.split('\n').slice(0, bodyOffset).join('\n') || '---\n---',
    keys: Object.keys(data),
    data: toRecord(data),
    written: toRecord(written),
    body,
    bodyOffset: bodyOffset - addedLineCount,
  };
}

/** Returns a document's front matter with its keys in their original case, which is how templates name them. */
export function pickWrittenKeys({ keys, data }: OldDocument): LooseRecord {
  return Object.fromEntries(keys.map((key) => [key, data[key.toLowerCase()]]));
}

/** Returns the date of the first of the front-matter `keys` that holds a valid one. */
export function findDate({ data }: Pick<OldDocument, 'data'>, ...keys: string[]): WrittenDate | undefined {
  return keys.map((key) => parseDate(toText(data[key]) ?? '')).find(Boolean);
}

/** Returns the date that a file name such as `2024-03-01-hello.md` starts with. */
export function parseDateFromName({ stem }: OldDocument): WrittenDate | undefined {
  return parseDate(/^\d{4}-\d\d?-\d\d?/.exec(stem)?.[0] ?? '');
}

export function isInFuture(date: WrittenDate | undefined): boolean {
  // `wall` is the written time in milliseconds as if it were UTC, and `offset` is its zone's distance from UTC.
  return date !== undefined && date.wall - (date.offset ?? 0) > Date.now();
}

/** Returns whether a document is an `_index` file, which in Hugo and Zola is the page of a folder (a section). */
export function isSection({ name }: OldDocument): boolean {
  return posix.basename(name).startsWith('_index.');
}
