import { randomBytes } from 'node:crypto';
import { stringify } from 'yaml';
import { dateAt, formatDate } from '../content/dates.ts';
import { isInDrafts } from '../content/roles.ts';

const LONGEST_NAME = 48;

/** What every new post starts with: an id that outlives renames, and a date with its offset. */
export function newIdentity(now: Date, timezone: string): { id: string; date: string } {
  return { id: randomBytes(8).toString('hex'), date: formatDate(dateAt(now.getTime(), timezone)) };
}

/** The text of a Markdown file. Keys that are undefined are left out. */
export function postFile(front: Record<string, unknown>, body: string): string {
  const text = body.trimEnd().replace(/^\s*\n/, '');
  return `---\n${stringify(front, { lineWidth: 0 })}---\n${text && `\n${text}\n`}`;
}

/** Unlike `Post.draft`, this is not so of a post that is only scheduled. */
export function isMarkedAsDraft(file: string, front: Record<string, unknown>): boolean {
  return front.draft === true || isInDrafts(file);
}

/** A file name from the first words of a title or a text, in whatever script. Empty if it has none. */
export function nameFrom(text: string): string {
  const words =
    text
      .normalize('NFC')
      .toLowerCase()
      .replace(/https?:\S+|['’]/g, '')
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  const letters = [...words.join('-')];
  if (letters.length <= LONGEST_NAME) return letters.join('');
  return letters
    .slice(0, LONGEST_NAME + 1)
    .join('')
    .replace(/-[^-]*$|.$/u, '');
}
