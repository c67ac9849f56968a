import { stringify } from 'yaml';
import { readBlobs } from '../../git/log.ts';
import type { Problem } from '../../model/problem.ts';
import type { Entry } from '../entry.ts';
import { splitFrontMatter } from '../front-matter.ts';
import { decodeText } from '../text.ts';
import type { History, Loss } from './history.ts';

/**
 * A warning about a published file that was moved without an `id`. The default id comes from the path, so followers see
 * one post deleted and another published.
 */
export interface Rename extends Omit<Problem, 'severity'> {
  /** The id that the post had before the move. */
  formerId: string;
}

/**
 * The share of two texts that must be the same for one to count as a rename of the other. Git's default is also 50%.
 */
const ALIKE = 0.5;
/**
 * How many posts are indexed under one line. A line that many posts share, such as a sign-off, does not help to
 * identify any.
 */
const MOST_SHARERS = 20;

/** Finds the deleted posts whose text reappears in a file without an `id` that the same commit added. */
export async function findRenames(root: string, history: History, losses: Loss[], entries: Entry[]): Promise<Rename[]> {
  if (losses.length === 0) return [];
  const nameless = entries.filter(({ source }) => !source.fields.id);
  const bornAt = Map.groupBy(nameless, ({ id }) => history.birthOf(id));
  const suspects = losses.filter(({ step }) => bornAt.has(step));

  const texts = new Map<string, string>();
  const blobs = suspects.map(({ last }) => last.blob);
  for await (const [blob, bytes] of readBlobs(root, blobs)) texts.set(blob, decodeText(bytes));

  const renames: Rename[] = [];
  for (const [step, lost] of Map.groupBy(suspects, (loss) => loss.step)) {
    const likenessTo = comparer(bornAt.get(step) ?? []);
    for (const loss of lost) {
      const text = texts.get(loss.last.blob) ?? '';
      const heir = likenessTo(linesOf(splitFrontMatter(text).body, text));
      if (heir) renames.push(renameOf(loss, heir));
    }
  }
  return renames;
}

/**
 * Creates a function that finds the entry whose text is most similar to some lines, if any is similar enough. Entries
 * are indexed by line rather than compared in pairs, since thousands of files may move at once.
 */
function comparer(entries: Entry[]): (lines: Set<string>) => Entry | undefined {
  const sizes = new Map<Entry, number>();
  const holders = new Map<string, Entry[]>();
  for (const entry of entries) {
    const lines = linesOf(entry.source.body, entry.source.text);
    sizes.set(entry, sizeOf(lines));
    for (const line of lines) {
      const sharers = holders.get(line) ?? [];
      if (sharers.length < MOST_SHARERS) holders.set(line, [...sharers, entry]);
    }
  }

  return (lines) => {
    const shared = new Map<Entry, number>();
    for (const line of lines) {
      for (const entry of holders.get(line) ?? []) shared.set(entry, (shared.get(entry) ?? 0) + line.length);
    }
    const size = sizeOf(lines);
    const likeness = ([entry, length]: [Entry, number]): number => length / Math.max(size, sizes.get(entry) ?? 0);
    const [best] = [...shared].sort((a, b) => likeness(b) - likeness(a));
    return best && likeness(best) >= ALIKE ? best[0] : undefined;
  };
}

/**
 * Splits a post into its distinct lines and sentences. Front matter is much the same in all short posts, so it is used
 * only if the body is empty.
 */
function linesOf(body: string, wholeText: string): Set<string> {
  const text = body.trim() || wholeText.replace(/^(---|\+\+\+|date\b.*)$/gm, '');
  return new Set(text.split(/\n|(?<=[.!?]) /).map((line) => line.trim()));
}

function sizeOf(lines: Set<string>): number {
  return lines.values().reduce((sum, line) => sum + line.length, 0);
}

function renameOf({ id, last }: Loss, { source, id: newId }: Entry): Rename {
  const lineFor = (value: string): string => idLine(source.text, value);
  return {
    formerId: id,
    file: source.file,
    line: 1,
    cause: `This was content/${last.path}. Without its id, followers see that post deleted and a new one published.`,
    fix: `Add the line \`${lineFor(id)}\` to its front matter. If it is meant as a new post, add \`${lineFor(newId)}\`.`,
  };
}

/** Formats the front-matter line that sets an id, in TOML or YAML to match the file's `text`. */
export function idLine(text: string, id: string): string {
  return /^\s*\+\+\+/.test(text) ? `id = ${JSON.stringify(id)}` : stringify({ id }).trim();
}
