import { z } from 'zod';
import { type PostInput, Refusal, type Text } from '../../authoring/input.ts';
import { isWebUrl } from '../../config/values.ts';
import { momentOf, parseDate } from '../../content/dates.ts';
import { FIELD_LIST, type FieldKind } from '../../model/fields.ts';
import { refuseRestrictedAudience } from '../apps/apps.ts';
import type { Properties } from './request.ts';

// Validates Micropub properties and converts them to post input. Each schema's description completes the error message
// "`name` must be ...".

const words = z.string().describe('text');
const webUrl = z.string().refine(isWebUrl);
const valueOnly = z.object({ value: z.string() }).transform(({ value }) => value);

const content = z
  .union([z.object({ html: z.string() }), z.union([words, valueOnly]).transform((plain) => ({ plain }))])
  .describe('text, or an object with `html`');

/** An embedded h-cite or h-entry, of which only the URL is used. */
const citation = z.object({ properties: z.object({ url: z.array(webUrl).min(1) }) });
const target = z.union([webUrl, citation.transform(({ properties }) => properties.url[0])]).describe('a full URL');

const degrees = z.union([
  z.number(),
  z
    .string()
    .regex(/^[+-]?\d+(\.\d+)?$/)
    .transform(Number),
]);
const geoUri = z.string().transform((uri) => /^geo:([^,]+),([^,;?]+)/i.exec(uri)?.slice(1));
const geoObject = z
  .object({ properties: z.object({ latitude: z.array(z.unknown()), longitude: z.array(z.unknown()) }) })
  .transform(({ properties }) => [...properties.latitude, ...properties.longitude]);
/** A location as a `geo:` URI (RFC 5870), or as a microformats object with a latitude and a longitude. */
const location = z
  .union([geoUri, geoObject])
  .transform((pair): unknown => pair)
  .pipe(z.tuple([degrees, degrees]))
  .transform(([lat, lon]) => ({ lat, lon }))
  .describe('a geo: URI, or have a latitude and a longitude');

const file = z
  .union([webUrl.transform((value) => ({ value, alt: undefined })), z.object({ value: webUrl, alt: words.optional() })])
  .describe('a full URL, or an object with one as its `value`');

const postStatus = z.enum(['published', 'draft']).describe('published or draft');

/** How an app sends each kind of field in the table of src/model/fields.ts. */
const SCHEMA_BY_KIND: Record<FieldKind, z.ZodType> = { text: words, credit: words, license: words, target, location };

export type NamedFile = z.output<typeof file>;

/**
 * Converts every property but the files to post input. An absent property stays undefined, and one without a value
 * becomes null, which removes it from the post.
 */
export function plainInputOf(properties: Properties, timezone: string): PostInput {
  const one = <Value>(name: string, schema: z.ZodType<Value>): Value | null | undefined =>
    onlyValue(properties, name, schema);
  const [status, visibility] = [one('post-status', postStatus), one('visibility', words)];
  if (visibility && !['public', 'unlisted'].includes(visibility)) refuseRestrictedAudience();
  if (allValues(properties, 'mp-syndicate-to', words)?.length) {
    throw new Refusal(400, 'This blog has no syndication targets.', 'Leave out `mp-syndicate-to`.');
  }
  const published = one('published', words);
  const declared = FIELD_LIST.flatMap(({ name, kind, micropub }) =>
    micropub ? [[name, one(micropub, SCHEMA_BY_KIND[kind])]] : [],
  );
  return {
    ...Object.fromEntries(declared),
    text: textOf(properties),
    tags: allValues(properties, 'category', words),
    date: published ? dateOf(published, timezone) : undefined,
    slug: one('mp-slug', words) ?? one('slug', words),
    draft: status === undefined ? undefined : status === 'draft',
    unlisted: visibility === undefined ? undefined : visibility === 'unlisted',
  };
}

export function textOf(properties: Properties): Text | null | undefined {
  return onlyValue(properties, 'content', content);
}

/**
 * Parses `photo`, `audio` or `video`. A form cannot nest values, so it lists the photos' alt texts in `mp-photo-alt`.
 */
export function filesOf(properties: Properties, name: string): NamedFile[] {
  const alts = name === 'photo' ? properties['mp-photo-alt'] : undefined;
  return (allValues(properties, name, file) ?? []).map(({ value, alt }, index) => {
    const listed = alts?.[index];
    return { value, alt: alt ?? (typeof listed === 'string' ? listed : undefined) };
  });
}

/** Validates a property's values. Empty strings are dropped, because a form also sends the fields left blank. */
function allValues<Value>(properties: Properties, name: string, schema: z.ZodType<Value>): Value[] | undefined {
  return properties[name]
    ?.filter((value) => value !== '')
    .map((value) => {
      const result = schema.safeParse(value);
      if (result.success) return result.data;
      throw new Refusal(400, `\`${name}\` must be ${schema.description}.`, 'Correct it, or leave it out.');
    });
}

/** Returns a property's only value, null if it has none, or undefined if the property is absent. */
function onlyValue<Value>(properties: Properties, name: string, schema: z.ZodType<Value>): Value | null | undefined {
  const values = allValues(properties, name, schema);
  if (values && values.length > 1) throw new Refusal(400, `A post here has at most one \`${name}\`.`, 'Send one.');
  return values && (values[0] ?? null);
}

function dateOf(written: string, timezone: string): Date {
  const date = parseDate(written);
  if (date) return new Date(momentOf(date, timezone).utc);
  throw new Refusal(400, '`published` is not a date.', 'Write it as 2024-03-01T09:30:00+01:00.');
}
