import { z } from 'zod';
import { type OwnWords, placeholdersOf } from '../language/wording.ts';
import { en } from '../language/words/en.ts';
import type { Plural } from '../model/words.ts';

/** Creates the schema of one key from its English string. Only a key whose English has plural forms accepts them. */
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

/**
 * The type of `theme.strings` in an editor. TypeScript keeps the doc comments of `en` only if a type maps over `keyof
 * typeof en` directly, and only if that type is exported, since it is otherwise inlined in declaration files.
 */
export type StringsInput = { -readonly [K in keyof typeof en]?: OwnWords[K] };

/** The schema of `theme.strings`: any key of the English strings, with no placeholder that the English one lacks. */
export const stringsSchema = z.strictObject(
  Object.fromEntries(Object.entries(en).map(([key, english]) => [key, schemaFor(english).optional()])),
) as z.ZodType<OwnWords, StringsInput>;
