import { z } from 'zod';
import { listPlaceholders, type StringOverrides } from '../language/translation.ts';
import { en } from '../language/words/en.ts';
import type { PluralForms } from '../model/strings.ts';

/** Creates the schema of one key from its English string. Only a key whose English has plural forms accepts them. */
function createStringSchema(english: string | PluralForms): z.ZodType {
  const placeholders = listPlaceholders(english);
  const allowed = placeholders.map((name) => `{${name}}`).join(' and ');
  const textSchema = z
    .string()
    .regex(/\S/, 'must not be empty')
    .refine(
      (value) => listPlaceholders(value).every((name) => placeholders.includes(name)),
      allowed ? `must have no placeholder but ${allowed}` : 'must have no placeholder',
    );
  if (typeof english === 'string') return textSchema;
  const pluralFormSchema = textSchema.optional();
  return z.union([
    textSchema,
    z.strictObject({
      zero: pluralFormSchema,
      one: pluralFormSchema,
      two: pluralFormSchema,
      few: pluralFormSchema,
      many: pluralFormSchema,
      other: textSchema,
    }),
  ]);
}

/**
 * The type of `theme.strings` in an editor. TypeScript keeps the doc comments of `en` only if a type maps over `keyof
 * typeof en` directly, and only if that type is exported, since it is otherwise inlined in declaration files.
 */
export type StringsInput = { -readonly [K in keyof typeof en]?: StringOverrides[K] };

/** The schema of `theme.strings`: any key of the English strings, with no placeholder that the English one lacks. */
export const stringsSchema = z.strictObject(
  Object.fromEntries(Object.entries(en).map(([key, english]) => [key, createStringSchema(english).optional()])),
) as z.ZodType<StringOverrides, StringsInput>;
