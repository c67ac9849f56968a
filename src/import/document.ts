import { posix } from 'node:path';
import { parseDate, type WrittenDate } from '../content/dates.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import { type Data, groupOf, textOf } from './data.ts';
import type { OldFiles } from './old-files.ts';

export const DOCUMENT = /\.(md|markdown|mk?down|mkdn?|html?)$/i;

/** A post or page of the old site. */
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
  data: Data;
  /** The front matter under the key names that the file uses, in lower case. */
  written: Data;
  body: string;
  /** How many lines of the file come before the body. */
  bodyOffset: number;
}

export function readDocument(files: OldFiles, path: string, name: string, source = files.text(path)): OldDocument {
  // Hugo's JSON front matter has no delimiters. JSON is valid YAML, so two `---` lines make it readable.
  const text = source.replace(/^\{\n\s*"[\s\S]*?\n\}(?=\n|$)/, '---\n$&\n---');
  const { data, written, body, bodyOffset } = splitFrontMatter(text);
  const names = name.replace(/\.\w+$/, '').split('/');
  const isBundle = names.length > 1 && names.at(-1) === 'index';
  if (isBundle) names.pop();
  return {
    path,
    file: files.onDisk(path),
    name,
    stem: names.at(-1) ?? '',
    folders: names.slice(0, -1),
    isBundle,
    isHtml: /\.html?$/i.test(path),
    head: text.split('\n').slice(0, bodyOffset).join('\n') || '---\n---',
    keys: Object.keys(data),
    data: groupOf(data),
    written: groupOf(written),
    body,
    bodyOffset: text === source ? bodyOffset : bodyOffset - 2,
  };
}

/** Returns the date of the first of the front-matter `keys` that holds a valid one. */
export function dateUnder({ data }: Pick<OldDocument, 'data'>, ...keys: string[]): WrittenDate | undefined {
  return keys.map((key) => parseDate(textOf(data[key]) ?? '')).find(Boolean);
}

/** Returns the date that a file name such as `2024-03-01-hello.md` starts with. */
export function dateInName({ stem }: OldDocument): WrittenDate | undefined {
  return parseDate(/^\d{4}-\d\d?-\d\d?/.exec(stem)?.[0] ?? '');
}

export function isAhead(date: WrittenDate | undefined): boolean {
  return date !== undefined && date.wall - (date.offset ?? 0) > Date.now();
}

/** Returns whether a document is an `_index` file, which in Hugo and Zola is the page of a folder (a section). */
export function isSection({ name }: OldDocument): boolean {
  return posix.basename(name).startsWith('_index.');
}
