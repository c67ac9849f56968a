import { readFileSync } from 'node:fs';
import type { z } from 'zod';
import { validate } from '../config/explain.ts';
import { digestOf } from '../model/digest.ts';
import type { Place, Problems } from '../model/problem.ts';
import type { Amender } from '../plugins/front-matter.ts';
import { withoutBlanks } from './fields.ts';
import { splitFrontMatter } from './front-matter.ts';
import { decodeText } from './text.ts';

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

/** Undefined, with the reasons reported, for a file that cannot be used. */
export function readSource<Schema extends z.ZodObject>(
  path: string,
  onDisk: string,
  schema: Schema,
  problems: Problems,
  amend: Amender = (value) => ({ value }),
): Source<z.output<Schema>> | undefined {
  const file = `content/${path}`;
  try {
    const text = decodeText(readFileSync(onDisk));
    if (text.trim() === '') {
      problems.warn({ file, line: 1 }, 'The file is empty, so it is left out.', 'Write something in it, or delete it.');
      return undefined;
    }
    const { data: written, body, bodyOffset, lineOf } = splitFrontMatter(text);
    const placeOfKey = (...keys: PropertyKey[]): Place => ({ file, line: lineOf(keys) ?? 1 });

    const amended = amend(withoutBlanks(written) as typeof written);
    const data = 'value' in amended ? { ...written, ...amended.value } : written;
    const result = 'value' in amended ? validate(schema, amended.value) : amended;
    if ('complaints' in result) {
      for (const { path: keys, cause, unknownKey } of result.complaints) {
        const fix = unknownKey ? 'Correct its spelling or remove it.' : 'Correct the value, or remove the key.';
        problems.error(placeOfKey(...keys), cause, fix);
      }
      return undefined;
    }
    return {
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
  } catch (caught) {
    problems.record(caught, { file });
    return undefined;
  }
}
