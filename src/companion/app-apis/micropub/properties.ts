import { z } from 'zod';
import { AuthoringError, type PostInput, type TextInput } from '../../../authoring/input.ts';
import { isWebUrl } from '../../../config/values.ts';
import { parseDate, toPostDate } from '../../../content/dates/convert.ts';
import { FIELD_LIST, type FieldKind } from '../../../model/fields.ts';
import { createRestrictedAudienceError } from '../shared/services.ts';
import type { MicropubProperties } from './request.ts';

// Validates Micropub properties and converts them to post input. Each schema's description completes the error message
// "`name` must be ...".

const textSchema = z.string().describe('text');
const webUrlSchema = z.string().refine(isWebUrl);
const valueObjectSchema = z.object({ value: z.string() }).transform(({ value }) => value);

const contentSchema = z
  .union([z.object({ html: z.string() }), z.union([textSchema, valueObjectSchema]).transform((plain) => ({ plain }))])
  .describe('text, or an object with `html`');

/** An embedded h-cite or h-entry, of which only the URL is used. */
const citationSchema = z.object({ properties: z.object({ url: z.array(webUrlSchema).min(1) }) });
const targetSchema = z
  .union([webUrlSchema, citationSchema.transform(({ properties }) => properties.url[0])])
  .describe('a full URL');

/** A coordinate, as a number or as a decimal in a string. */
const degreesSchema = z.union([
  z.number(),
  z
    .string()
    .regex(/^[+-]?\d+(\.\d+)?$/)
    .transform(Number),
]);
/** Takes the latitude and the longitude out of a URI such as `geo:48.2,16.4;u=35`. */
const geoUriSchema = z.string().transform((uri) => /^geo:([^,]+),([^,;?]+)/i.exec(uri)?.slice(1));
const geoObjectSchema = z
  .object({ properties: z.object({ latitude: z.array(z.unknown()), longitude: z.array(z.unknown()) }) })
  .transform(({ properties }) => [...properties.latitude, ...properties.longitude]);
/** A location as a `geo:` URI (RFC 5870), or as a microformats object with a latitude and a longitude. */
const locationSchema = z
  .union([geoUriSchema, geoObjectSchema])
  .transform((pair): unknown => pair)
  .pipe(z.tuple([degreesSchema, degreesSchema]))
  .transform(([lat, lon]) => ({ lat, lon }))
  .describe('a geo: URI, or have a latitude and a longitude');

const fileSchema = z
  .union([
    webUrlSchema.transform((value) => ({ value, alt: undefined })),
    z.object({ value: webUrlSchema, alt: textSchema.optional() }),
  ])
  .describe('a full URL, or an object with one as its `value`');

const postStatusSchema = z.enum(['published', 'draft']).describe('published or draft');

/** How an app sends each kind of field in the table of src/model/fields.ts. */
const SCHEMA_BY_KIND: Record<FieldKind, z.ZodType> = {
  text: textSchema,
  credit: textSchema,
  license: textSchema,
  target: targetSchema,
  location: locationSchema,
};

export type MicropubFileReference = z.output<typeof fileSchema>;

/**
 * Converts every property but the files to post input. An absent property stays undefined, and one without a value
 * becomes null, which removes it from the post.
 */
export function parseNonFileProperties(properties: MicropubProperties, timezone: string): PostInput {
  const parseSingle = <Value>(name: string, schema: z.ZodType<Value>): Value | null | undefined =>
    parseSingleValue(properties, name, schema);
  const [status, visibility] = [parseSingle('post-status', postStatusSchema), parseSingle('visibility', textSchema)];
  if (visibility && !['public', 'unlisted'].includes(visibility)) throw createRestrictedAudienceError();
  if (parseValues(properties, 'mp-syndicate-to', textSchema)?.length) {
    throw new AuthoringError(400, 'This blog has no syndication targets.', 'Leave out `mp-syndicate-to`.');
  }
  const published = parseSingle('published', textSchema);
  // `FIELD_LIST` declares the simple fields of a post. `micropub` is a field's property name, if it has one.
  const simpleFields = FIELD_LIST.flatMap(({ name, kind, micropub }) =>
    micropub ? [[name, parseSingle(micropub, SCHEMA_BY_KIND[kind])]] : [],
  );
  return {
    ...Object.fromEntries(simpleFields),
    text: parseContentProperty(properties),
    tags: parseValues(properties, 'category', textSchema),
    date: published ? parsePublished(published, timezone) : undefined,
    slug: parseSingle('mp-slug', textSchema) ?? parseSingle('slug', textSchema),
    draft: status === undefined ? undefined : status === 'draft',
    unlisted: visibility === undefined ? undefined : visibility === 'unlisted',
  };
}

export function parseContentProperty(properties: MicropubProperties): TextInput | null | undefined {
  return parseSingleValue(properties, 'content', contentSchema);
}

/**
 * Parses `photo`, `audio` or `video`. A form cannot nest values, so it lists the photos' alt texts in `mp-photo-alt`.
 */
export function parseFileProperty(properties: MicropubProperties, name: string): MicropubFileReference[] {
  const alts = name === 'photo' ? properties['mp-photo-alt'] : undefined;
  return (parseValues(properties, name, fileSchema) ?? []).map(({ value, alt }, index) => {
    const listedAlt = alts?.[index];
    return { value, alt: alt ?? (typeof listedAlt === 'string' ? listedAlt : undefined) };
  });
}

/** Validates a property's values. Empty strings are dropped, because a form also sends the fields left blank. */
function parseValues<Value>(
  properties: MicropubProperties,
  name: string,
  schema: z.ZodType<Value>,
): Value[] | undefined {
  return properties[name]
    ?.filter((value) => value !== '')
    .map((value) => {
      const result = schema.safeParse(value);
      if (result.success) return result.data;
      throw new AuthoringError(400, `\`${name}\` must be ${schema.description}.`, 'Correct it, or leave it out.');
    });
}

/** Returns a property's only value, null if it has none, or undefined if the property is absent. */
function parseSingleValue<Value>(
  properties: MicropubProperties,
  name: string,
  schema: z.ZodType<Value>,
): Value | null | undefined {
  const values = parseValues(properties, name, schema);
  if (values && values.length > 1)
    throw new AuthoringError(400, `A post here has at most one \`${name}\`.`, 'Send one.');
  return values && (values[0] ?? null);
}

function parsePublished(text: string, timezone: string): Date {
  const date = parseDate(text);
  if (date) return new Date(toPostDate(date, timezone).utc);
  throw new AuthoringError(400, '`published` is not a date.', 'Write it as 2024-03-01T09:30:00+01:00.');
}
