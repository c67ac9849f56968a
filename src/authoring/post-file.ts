import { randomBytes } from 'node:crypto';
import { stringify } from 'yaml';
import { dateAt, formatDate } from '../content/dates.ts';
import { isInDrafts } from '../content/roles.ts';

const LONGEST_NAME = 48;

/** Creates the two keys that every new post has: a random id, which survives renames, and a date with its offset. */
export function newIdentity(now: Date, timezone: string): { id: string; date: string } {
  return { id: randomBytes(8).toString('hex'), date: formatDate(dateAt(now.getTime(), timezone)) };
}

/** Returns the text of a Markdown file with YAML front matter. Keys whose value is undefined are left out. */
export function postFile(front: Record<string, unknown>, body: string): string {
  const text = body.trimEnd().replace(/^\s*\n/, '');
  return `---\n${stringify(front, { lineWidth: 0 })}---\n${text && `\n${text}\n`}`;
}

/**
 * Returns whether a file is a draft by its front matter or its folder. Unlike `Post.draft`, this is false for a post
 * that is only scheduled.
 */
export function isMarkedAsDraft(file: string, front: Record<string, unknown>): boolean {
  return front.draft === true || isInDrafts(file);
}

/**
 * Makes a file name without an extension from the first words of a title or text, in any script. Returns an empty
 * string if the text has no words.
 */
export function nameFrom(text: string): string {
  const words =
    text
      .normalize('NFC')
      .toLowerCase()
      .replace(/https?:\S+|['’]/g, '')
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  const letters = [...words.join('-')];
  if (letters.length <= LONGEST_NAME) return letters.join('');
  // Cuts at the last hyphen within the limit, or at the limit itself if the text is one long word.
  return letters
    .slice(0, LONGEST_NAME + 1)
    .join('')
    .replace(/-[^-]*$|.$/u, '');
}
