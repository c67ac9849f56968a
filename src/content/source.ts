import { readFileSync, statSync } from 'node:fs';
import type { z } from 'zod';
import { type Complaint, nameOf, validate } from '../config/explain.ts';
import { digestOf } from '../model/digest.ts';
import type { Place, Problems } from '../model/problem.ts';
import type { Amender } from '../plugins/front-matter.ts';
import { warnOfFailedHiding } from './doubts.ts';
import { type FrontMatter, splitFrontMatter } from './front-matter.ts';
import { refuseLongPost } from './limits.ts';
import { isInDrafts } from './roles.ts';
import { decodeText } from './text.ts';
import { omitBlankValues } from './value-schemas.ts';

/** A Markdown file that has been read, with its front matter parsed and validated. */
export interface Source<Fields = unknown> {
  /** The path relative to `content/`. */
  path: string;
  /** The path relative to the site's root, for messages. */
  file: string;
  /** The path by which the file can be opened. */
  onDisk: string;
  /** The whole text, including the front matter. */
  text: string;
  textDigest: string;
  /** The validated values of the front-matter keys that Tentpost knows. */
  fields: Fields;
  /** The other front-matter keys. */
  extra: Record<string, unknown>;
  /** The Markdown below the front matter. */
  body: string;
  /** Returns the location of a front-matter key, or the first line if the file does not have the key. */
  placeOfKey(key: string): Place;
  /** Converts a line number within the body to a location in the file. */
  placeOfLine(line: number): Place;
}

const MOST_COMPLAINTS = 20;

/** A Markdown file before it is decoded and parsed. */
export interface SourceFile {
  /** The path relative to `content/`. */
  path: string;
  onDisk: string;
  bytes: Buffer;
}

/** Reads a Markdown file, or throws a `UserError` if it is over the size limit. */
export function bytesOfPost(onDisk: string): Buffer {
  refuseLongPost(statSync(onDisk).size);
  return readFileSync(onDisk);
}

/**
 * Decodes a file and validates its front matter, first with the plugins' `validateFields` and then with `schema`.
 * Reports the reasons and returns undefined if the file cannot be used.
 */
export function readSource<Schema extends z.ZodObject>(
  { path, onDisk, bytes }: SourceFile,
  schema: Schema,
  problems: Problems,
  amend: Amender = (value) => ({ value }),
): Source<z.output<Schema>> | undefined {
  const file = `content/${path}`;
  try {
    const text = decodeText(bytes);
    if (text.trim() === '') {
      problems.warn({ file, line: 1 }, 'The file is empty, so it is left out.', 'Write something in it, or delete it.');
      return undefined;
    }
    const front = splitFrontMatter(text);
    const { body, bodyOffset, lineOf } = front;
    const written = isInDrafts(path) ? { ...front.data, draft: true } : front.data;
    const placeOfKey = (...keys: PropertyKey[]): Place => ({ file, line: lineOf(keys) ?? 1 });

    const amended = amend(omitBlankValues(written) as typeof written);
    const data: typeof front.data = 'value' in amended ? { ...written, ...amended.value } : written;
    const result = 'value' in amended ? validate(schema, amended.value) : amended;
    if (!('value' in result)) {
      for (const complaint of result.complaints.slice(0, MOST_COMPLAINTS)) {
        const fix = complaint.unknownKey
          ? 'Correct its spelling or remove it.'
          : 'Correct the value, or remove the key.';
        problems.error(placeOfKey(...complaint.path), causeAsWritten(complaint, front), fix);
      }
      return undefined;
    }
    const source: Source<z.output<Schema>> = {
      path,
      file,
      onDisk,
      text,
      textDigest: digestOf(text),
      fields: result.value,
      extra: Object.fromEntries(Object.entries(data).filter(([key]) => !Object.hasOwn(schema.shape, key))),
      body,
      placeOfKey,
      placeOfLine: (line) => ({ file, line: bodyOffset + line }),
    };
    if (data.draft !== true) warnOfFailedHiding(source, problems);
    return source;
  } catch (caught) {
    problems.record(caught, { file });
    return undefined;
  }
}

/**
 * Rewrites an issue's message to name the key that the author wrote, such as `lastmod`, rather than Tentpost's name for
 * it.
 */
function causeAsWritten({ path, cause }: Complaint, { writtenAt }: FrontMatter): string {
  if (path.length === 0) return cause;
  return cause.replace(nameOf(path), () => nameOf(writtenAt(path)));
}
