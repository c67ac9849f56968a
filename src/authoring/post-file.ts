import { randomBytes } from 'node:crypto';
import { stringify } from 'yaml';
import { formatDate, toZonedDate } from '../content/dates/convert.ts';
import { isInDrafts } from '../content/files/roles.ts';
import { readVisibility } from '../content/front-matter/visibility.ts';

const MAX_STEM_LENGTH = 48;

/** Creates the two keys of every new post: a random id, which survives renames, and a date with its UTC offset. */
export function createIdAndDate(now: Date, timezone: string): { id: string; date: string } {
  return { id: randomBytes(8).toString('hex'), date: formatDate(toZonedDate(now.getTime(), timezone)) };
}

/** Returns the text of a Markdown file with YAML front matter. Keys whose value is undefined are left out. */
export function formatPostFile(frontMatter: Record<string, unknown>, body: string): string {
  const text = body.trimEnd().replace(/^\s*\n/, '');
  return `---\n${stringify(frontMatter, { lineWidth: 0 })}---\n${text && `\n${text}\n`}`;
}

/**
 * Returns whether a file is hidden by its front matter or its folder. Unlike `Post.draft`, this is false for a post
 * that is only scheduled.
 */
export function isMarkedAsDraft(file: string, frontMatter: Record<string, unknown>): boolean {
  // `heldBy` is the key that keeps the post unpublished whatever the date, such as `draft` or `password`.
  return readVisibility(frontMatter).heldBy !== undefined || isInDrafts(file);
}

/**
 * Makes a file name without an extension from the first words of a title or text, in any script. Returns an empty
 * string if the text has no words.
 */
export function toFileStem(text: string): string {
  // URLs and apostrophes are dropped, and a word is then any run of letters, combining marks and digits.
  const words =
    text
      .normalize('NFC')
      .toLowerCase()
      .replace(/https?:\S+|['’]/g, '')
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  const characters = [...words.join('-')];
  if (characters.length <= MAX_STEM_LENGTH) return characters.join('');
  // Cuts at the last hyphen within the limit, or at the limit itself if the text is one long word.
  return characters
    .slice(0, MAX_STEM_LENGTH + 1)
    .join('')
    .replace(/-[^-]*$|.$/u, '');
}
