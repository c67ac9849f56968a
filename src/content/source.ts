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

/** A Markdown file, read and checked. */
export interface Source<Fields = unknown> {
  /** Under `content/`. */
  path: string;
  /** From the site's root, for messages. */
  file: string;
  onDisk: string;
  /** All of it, front matter included. */
  text: string;
  textDigest: string;
  fields: Fields;
  extra: Record<string, unknown>;
  body: string;
  /** Where a front-matter key stands. */
  placeOfKey(key: string): Place;
  /** Where a line of the body stands. */
  placeOfLine(line: number): Place;
}

const MOST_COMPLAINTS = 20;

export interface SourceFile {
  /** Under `content/`. */
  path: string;
  onDisk: string;
  bytes: Buffer;
}

export function bytesOfPost(onDisk: string): Buffer {
  refuseLongPost(statSync(onDisk).size);
  return readFileSync(onDisk);
}

/** Undefined, with the reasons reported, for a file that cannot be used. */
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
    if ('complaints' in result) {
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

/** Names the key that the author wrote, such as `lastmod`, rather than ours. */
function causeAsWritten({ path, cause }: Complaint, { writtenAt }: FrontMatter): string {
  if (path.length === 0) return cause;
  return cause.replace(nameOf(path), () => nameOf(writtenAt(path)));
}
