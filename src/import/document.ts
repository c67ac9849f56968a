import { posix } from 'node:path';
import { parseDate, type WrittenDate } from '../content/dates.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import { type Data, groupOf, textOf } from './data.ts';
import type { OldFiles } from './old-files.ts';

export const DOCUMENT = /\.(md|markdown|mk?down|mkdn?|html?)$/i;

/** A post or page of the old site. */
export interface OldDocument {
  /** From the source's root. */
  path: string;
  /** On disk, for messages. */
  file: string;
  /** Below the tool's folder of content. */
  name: string;
  /** The file's name without its extension; for `DIR/index.md`, the folder's. */
  stem: string;
  /** The folders of `name` above that. */
  folders: string[];
  isBundle: boolean;
  isHtml: boolean;
  /** The front matter as written, with its fences. */
  head: string;
  /** Its keys as they are spelt. */
  keys: string[];
  data: Data;
  /** Without Tentpost's reading of other tools' keys, which `data` has. */
  written: Data;
  body: string;
  bodyOffset: number;
}

export function readDocument(files: OldFiles, path: string, name: string, source = files.text(path)): OldDocument {
  // Hugo's JSON front matter has no fences.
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

/** The date under the first of the keys that has one. */
export function dateUnder({ data }: Pick<OldDocument, 'data'>, ...keys: string[]): WrittenDate | undefined {
  return keys.map((key) => parseDate(textOf(data[key]) ?? '')).find(Boolean);
}

export function dateInName({ stem }: OldDocument): WrittenDate | undefined {
  return parseDate(/^\d{4}-\d\d?-\d\d?/.exec(stem)?.[0] ?? '');
}

export function isAhead(date: WrittenDate | undefined): boolean {
  return date !== undefined && date.wall - (date.offset ?? 0) > Date.now();
}

export function isSection({ name }: OldDocument): boolean {
  return posix.basename(name).startsWith('_index.');
}
