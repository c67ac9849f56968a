import { z } from 'zod';
import { type OwnWords, placeholdersOf } from '../language/wording.ts';
import { en } from '../language/words/en.ts';
import type { Plural } from '../model/words.ts';

function schemaFor(english: string | Plural): z.ZodType {
  const known = placeholdersOf(english);
  const allowed = known.map((name) => `{${name}}`).join(' and ');
  const text = z
    .string()
    .regex(/\S/, 'must not be empty')
    .refine(
      (value) => placeholdersOf(value).every((name) => known.includes(name)),
      allowed ? `must have no placeholder but ${allowed}` : 'must have no placeholder',
    );
  if (typeof english === 'string') return text;
  const form = text.optional();
  return z.union([text, z.strictObject({ zero: form, one: form, two: form, few: form, many: form, other: text })]);
}

/** `theme.strings`: any of the English keys, with no placeholder that the English lacks. */
export const stringsSchema = z.strictObject(
  Object.fromEntries(Object.entries(en).map(([key, english]) => [key, schemaFor(english).optional()])),
) as z.ZodType<OwnWords, OwnWords>;
