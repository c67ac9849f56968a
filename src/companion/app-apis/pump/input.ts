import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { PostInput } from '../../../authoring/input.ts';
import { AS1_PUBLIC } from '../../../feeds/as1.ts';
import type { PostMention } from '../../../model/post.ts';
import { htmlToText } from '../../core/sanitize.ts';
import { createRestrictedAudienceError } from '../shared/services.ts';
import { badRequest } from './http.ts';

// Validates the Activity Streams 1.0 objects that pump.io apps send, and converts them to post input.

const optionalText = z.string().nullish();
const referenceSchema = z.object({ id: z.string(), objectType: optionalText });
const recipientsSchema = z.array(referenceSchema).nullish();
/** The lists of recipients. As in email, those in `bto` and `bcc` are hidden from the others. */
const audienceFields = { to: recipientsSchema, cc: recipientsSchema, bto: recipientsSchema, bcc: recipientsSchema };
const positionSchema = z.object({ latitude: z.coerce.number(), longitude: z.coerce.number() });

export const objectInputSchema = z.object({
  id: optionalText,
  objectType: optionalText,
  displayName: optionalText,
  content: optionalText,
  summary: optionalText,
  license: optionalText,
  inReplyTo: referenceSchema.nullish(),
  tags: z
    .array(z.union([z.string(), z.looseObject({ objectType: optionalText, displayName: optionalText })]))
    .nullish(),
  location: z.looseObject({ displayName: optionalText, position: positionSchema.nullish() }).nullish(),
  image: z.looseObject({ url: z.string() }).nullish(),
  attachments: z.array(z.unknown()).nullish(),
  ...audienceFields,
});
export const activityInputSchema = z.object({
  verb: z.string().default('post'),
  object: objectInputSchema,
  ...audienceFields,
});

export type PumpObjectInput = z.infer<typeof objectInputSchema>;
export type PumpActivityInput = z.infer<typeof activityInputSchema>;

/**
 * Returns whether the activity names an audience, and the people in it as mentions. Throws if the audience leaves out
 * the public, or names a person in `bto` or `bcc`, because a public post cannot hide a recipient.
 */
export function parsePublicAudience(activity: PumpActivityInput): { isExplicit: boolean; mentions: PostMention[] } {
  const visible = [activity, activity.object].flatMap(({ to, cc }) => [...(to ?? []), ...(cc ?? [])]);
  const blind = [activity, activity.object].flatMap(({ bto, bcc }) => [...(bto ?? []), ...(bcc ?? [])]);
  const all = [...visible, ...blind];
  if (all.length > 0 && !all.some(({ id }) => id === AS1_PUBLIC.id)) throw createRestrictedAudienceError();
  if (blind.some(isPerson)) throw badRequest('A public post can keep no recipient secret. Name them in to or cc.');
  const people = new Set(visible.filter(isPerson).map(({ id }) => id));
  // `entity` is Tent's word for the URI that identifies a person.
  return { isExplicit: all.length > 0, mentions: [...people].map((entity) => ({ entity })) };
}

/**
 * Returns the fields of `sent` that differ from `current`, the object as the API shows it. Apps send back whole
 * objects, and writing the unchanged fields would replace the owner's Markdown.
 */
export function pickChangedFields(sent: PumpObjectInput, current: object): PumpObjectInput {
  // The round trip through JSON drops undefined values, which the app never saw.
  const before = JSON.parse(JSON.stringify(current));
  return Object.fromEntries(Object.entries(sent).filter(([key, value]) => !isDeepStrictEqual(value, before[key])));
}

export function toPostInput(sent: PumpObjectInput): PostInput {
  const { displayName, content, summary, license, tags, location, attachments } = sent;
  if (attachments?.length) throw badRequest('attachments cannot be set. Upload each file, and post it.');
  return {
    title: displayName,
    text: toHtmlTextInput(content),
    summary: summary && htmlToText(summary),
    license,
    tags: tags?.flatMap(toTagNames),
    location: location && toLocationInput(location),
  };
}

/** Returns a tag's name as a list of one, or an empty list for an object that is a person or has no name. */
function toTagNames(tag: NonNullable<PumpObjectInput['tags']>[number]): string[] {
  if (typeof tag === 'string') return [tag];
  return tag.displayName && !isPerson(tag) ? [tag.displayName] : [];
}

/** Wraps HTML as a post input's `text`. Undefined leaves the text as it is, and null or an empty string removes it. */
export function toHtmlTextInput(html: string | null | undefined): PostInput['text'] {
  if (html === undefined) return undefined;
  return html ? { html } : null;
}

function toLocationInput({ position, displayName }: NonNullable<PumpObjectInput['location']>): PostInput['location'] {
  if (position) return { lat: position.latitude, lon: position.longitude };
  if (displayName) throw badRequest('location needs a position, with a latitude and a longitude.');
  return null;
}

function isPerson({ objectType }: { objectType?: string | null }): boolean {
  return objectType === 'person';
}
