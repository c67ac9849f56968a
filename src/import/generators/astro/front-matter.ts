import { parseDate } from '../../../content/dates/convert.ts';
import type { OldDocument } from '../../source/document.ts';
import { type LooseRecord, toRecord, toText } from '../../source/loose-values.ts';
import { renameIdKey } from '../inherited-keys.ts';
import { DATE_KEYS, parseScriptDate } from './collections.ts';

// In Astro and other JavaScript generators, each theme names the keys of its front matter. This module maps the usual
// names to Tentpost's. All names here are in lower case.

const UPDATE_KEYS = [
  'updateddate',
  'moddatetime',
  'updatedate',
  'modifieddate',
  'datemodified',
  'lastmodified',
  'updatedat',
  'modified',
  'updated',
];
const COVER_KEYS = ['heroimage', 'coverimage', 'featuredimage', 'featureimage', 'cover', 'image'];

/**
 * Returns the changes that give a document a `date`, `updated` and `cover`, if its theme's keys have them. A change to
 * null removes the key.
 */
export function convertThemeKeys({ data }: OldDocument): LooseRecord {
  const coverKey = COVER_KEYS.find((key) => readPicture(data[key]));
  const alt = toText(toRecord(data[coverKey ?? '']).alt ?? data[`${coverKey}alt`]);
  const src = readPicture(data[coverKey ?? '']);
  const isThemeKey = coverKey && coverKey !== 'cover' && coverKey !== 'image';
  const dateKey = DATE_KEYS.find((key) => toDateText(data[key]));
  return {
    date: toDateText(data[dateKey ?? '']),
    // A theme's `id` becomes `old_id`, because in Tentpost `id` is the post's identity.
    ...renameIdKey(data),
    updated: UPDATE_KEYS.map((key) => toDateText(data[key])).find(Boolean),
    // The theme's own key goes, because the build would also read it as the time before which to hide the post.
    ...(dateKey && dateKey !== 'date' && dateKey !== 'published' && { [dateKey]: null }),
    ...(isThemeKey && { cover: alt ? { src, alt } : src, [coverKey]: null }),
  };
}

function readPicture(value: unknown): string | undefined {
  return toText(value) ?? toText(toRecord(value).src ?? toRecord(value).url);
}

/** Returns a date as it is written if it is in ISO 8601's form, and else converts it to that. */
function toDateText(value: unknown): string | undefined {
  const text = toText(value) ?? '';
  if (/^\d{4}-/.test(text) && parseDate(text)) return text;
  return parseScriptDate(text)
    ?.toISOString()
    .replace(/T00:00:00\.000Z|\.000(?=Z)/, '');
}
