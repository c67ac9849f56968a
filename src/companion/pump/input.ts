import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { PostInput } from '../../authoring/input.ts';
import { PUBLIC } from '../../feeds/as1.ts';
import type { Mention } from '../../model/post.ts';
import { refuseRestrictedAudience } from '../apps/apps.ts';
import { textOf } from '../core/sanitize.ts';
import { badRequest } from './wire.ts';

// Validates the Activity Streams 1.0 objects that pump.io apps send, and converts them to post input.

const text = z.string().nullish();
const reference = z.object({ id: z.string(), objectType: text });
const recipients = z.array(reference).nullish();
const audience = { to: recipients, cc: recipients, bto: recipients, bcc: recipients };
const position = z.object({ latitude: z.coerce.number(), longitude: z.coerce.number() });

export const sentObject = z.object({
  id: text,
  objectType: text,
  displayName: text,
  content: text,
  summary: text,
  license: text,
  inReplyTo: reference.nullish(),
  tags: z.array(z.union([z.string(), z.looseObject({ objectType: text, displayName: text })])).nullish(),
  location: z.looseObject({ displayName: text, position: position.nullish() }).nullish(),
  image: z.looseObject({ url: z.string() }).nullish(),
  attachments: z.array(z.unknown()).nullish(),
  ...audience,
});
export const sentActivity = z.object({ verb: z.string().default('post'), object: sentObject, ...audience });

export type SentObject = z.infer<typeof sentObject>;
export type SentActivity = z.infer<typeof sentActivity>;

/**
 * Returns whether the activity names an audience, and the people in it as mentions. Throws if the audience leaves out
 * the public, or names a person in `bto` or `bcc`, because a public post cannot hide a recipient.
 */
export function audienceOf(activity: SentActivity): { isStated: boolean; mentions: Mention[] } {
  const open = [activity, activity.object].flatMap(({ to, cc }) => [...(to ?? []), ...(cc ?? [])]);
  const blind = [activity, activity.object].flatMap(({ bto, bcc }) => [...(bto ?? []), ...(bcc ?? [])]);
  const all = [...open, ...blind];
  if (all.length > 0 && !all.some(({ id }) => id === PUBLIC.id)) refuseRestrictedAudience();
  if (blind.some(isPerson)) throw badRequest('A public post can keep no recipient secret. Name them in to or cc.');
  const people = new Set(open.filter(isPerson).map(({ id }) => id));
  return { isStated: all.length > 0, mentions: [...people].map((entity) => ({ entity })) };
}

/**
 * Returns the fields of `sent` that differ from `current`, the object as the API shows it. Apps send back whole
 * objects, and writing the unchanged fields would replace the owner's Markdown.
 */
export function changesIn(sent: SentObject, shown: object): SentObject {
  // The round trip through JSON drops undefined values, which the app never saw.
  const before = JSON.parse(JSON.stringify(shown));
  return Object.fromEntries(Object.entries(sent).filter(([key, value]) => !isDeepStrictEqual(value, before[key])));
}

export function postInputOf(sent: SentObject): PostInput {
  const { displayName, content, summary, license, tags, location, attachments } = sent;
  if (attachments?.length) throw badRequest('attachments cannot be set. Upload each file, and post it.');
  return {
    title: displayName,
    text: htmlOf(content),
    summary: summary && textOf(summary),
    license,
    // A tag is a string or an object. Objects that are people, or that have no name, are dropped.
    tags: tags?.flatMap((tag) => (typeof tag === 'string' ? tag : (!isPerson(tag) && tag.displayName) || [])),
    location: location && pointOf(location),
  };
}

/** Converts HTML to text input. Undefined leaves the text as it is, and null or an empty string removes it. */
export function htmlOf(html: string | null | undefined): PostInput['text'] {
  if (html === undefined) return undefined;
  return html ? { html } : null;
}

function pointOf({ position, displayName }: NonNullable<SentObject['location']>): PostInput['location'] {
  if (position) return { lat: position.latitude, lon: position.longitude };
  if (displayName) throw badRequest('location needs a position, with a latitude and a longitude.');
  return null;
}

function isPerson({ objectType }: { objectType?: string | null }): boolean {
  return objectType === 'person';
}
