import { z } from 'zod';
import { entitySchema, webUrlSchema } from '../../config/values.ts';
import { FIELD_LIST, type FieldKind, type FieldName, type POST_FIELDS } from '../../model/fields.ts';
import type { FieldValues, PostTarget } from '../../model/post.ts';
import { toProfileUrl } from '../../tfm/entities/mention-url.ts';
import { parseLicense } from './license.ts';
import { nonEmptyTextSchema, oneOrMany, parseTextWith, textSchema } from './value-schemas.ts';

// How each kind of field in the table of src/model/fields.ts is written in front matter, and what it becomes in a post.
// A message continues the sentence "`key` …".

/** Somebody else's post: its URL or, as in the Tent protocol, its author (`entity`) and its id (`post`). */
const targetSchema = z.union([
  webUrlSchema.transform((url): PostTarget => ({ url })),
  z
    .strictObject({ entity: entitySchema, post: nonEmptyTextSchema })
    .transform((tent): PostTarget => ({ url: toProfileUrl(tent.entity), tent })),
]);

const personSchema = z.union([
  textSchema,
  z.object({ name: textSchema }).transform(({ name }) => name),
  // WordPress exporters write the author's name under this key.
  z.object({ display_name: textSchema }).transform(({ display_name }) => display_name),
]);

/** Matches `[label](url)`, and captures the label. */
const MARKDOWN_LINK = /\[([^[\]]*)\]\([^()\s]*\)/g;

/** Joins the authors' names. Credit is plain text, so a Markdown link is reduced to its label. */
function formatCredit(authors: string[]): string {
  return authors.join(', ').replace(MARKDOWN_LINK, '$1');
}

const pointSchema = z
  .object({ lat: z.number().min(-90).max(90), lon: z.number().min(-180).max(180) })
  .transform(({ lat, lon }) => ({ type: 'Point' as const, coordinates: [lon, lat] as [number, number] }));

const SCHEMA_BY_KIND = {
  text: textSchema,
  target: targetSchema,
  credit: oneOrMany(personSchema).transform(formatCredit),
  license: parseTextWith(parseLicense, 'must be a URL, or a Creative Commons name such as "CC BY-SA 4.0" or "CC0"'),
  // A place's name is accepted too. It has no coordinates, so it only goes into `post.extra`, for themes.
  location: z.union([pointSchema, z.string()]),
} satisfies Record<FieldKind, z.ZodType>;

type Declarations = typeof POST_FIELDS;

type DeclaredShape = {
  [Name in FieldName as Declarations[Name]['key']]: z.ZodOptional<(typeof SCHEMA_BY_KIND)[Declarations[Name]['kind']]>;
};

/** The schema of each field that `POST_FIELDS` declares, by its front-matter key. */
export const declaredShape = Object.fromEntries(
  FIELD_LIST.map(({ key, kind }) => [key, SCHEMA_BY_KIND[kind].optional()]),
) as DeclaredShape;

/** Copies the declared fields from validated front matter to the names that they have in a post. */
export function toFieldValues(frontMatter: Record<string, unknown>): FieldValues {
  const values: Record<string, unknown> = {};
  for (const { name, key, kind } of FIELD_LIST) {
    const value = frontMatter[key];
    const isPlaceName = kind === 'location' && typeof value === 'string';
    values[name] = isPlaceName ? undefined : value || undefined;
  }
  return values;
}
