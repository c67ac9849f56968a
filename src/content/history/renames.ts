import { stringify } from 'yaml';
import { readBlobs } from '../../git/log.ts';
import type { Problem } from '../../model/problem.ts';
import type { CatalogEntry } from '../catalog-entry.ts';
import { splitFrontMatter } from '../front-matter/split.ts';
import { decodeText } from '../sources/decode-text.ts';
import type { ContentHistory, DeletionEvent } from './history.ts';

/**
 * A warning about a published file that was moved without an `id`. The default id comes from the path, so followers see
 * one post deleted and another published.
 */
export interface DetectedRename extends Omit<Problem, 'severity'> {
  /** The id that the post had before the move. */
  formerId: string;
}

/**
 * The share of two texts that must be the same for one to count as a rename of the other. Git's default is also 50%.
 */
const MIN_SIMILARITY = 0.5;
/**
 * How many posts are indexed under one line. A line that many posts share, such as a sign-off, does not help to
 * identify any.
 */
const MAX_ENTRIES_PER_LINE = 20;
/** Matches the lines that say nothing about which post a file is: its front-matter fences and its date. */
const FENCE_OR_DATE_LINE = /^(---|\+\+\+|date\b.*)$/gm;
const LINE_OR_SENTENCE_END = /\n|(?<=[.!?]) /;

/** Finds the deleted posts whose text reappears in a file without an `id` that the same commit added. */
export async function findRenames(
  root: string,
  history: ContentHistory,
  deletions: DeletionEvent[],
  entries: CatalogEntry[],
): Promise<DetectedRename[]> {
  if (deletions.length === 0) return [];
  const entriesWithoutId = entries.filter(({ source }) => !source.fields.id);
  // A step is a commit. Uncommitted additions and deletions have none, so they match under the key `undefined`.
  const entriesByFirstStep = Map.groupBy(entriesWithoutId, ({ id }) => history.findFirstStep(id));
  const candidates = deletions.filter(({ step }) => entriesByFirstStep.has(step));

  const texts = new Map<string, string>();
  const blobs = candidates.map(({ lastPublicFile }) => lastPublicFile.blob);
  for await (const [blob, bytes] of readBlobs(root, blobs)) texts.set(blob, decodeText(bytes));

  const renames: DetectedRename[] = [];
  for (const [step, stepDeletions] of Map.groupBy(candidates, (deletion) => deletion.step)) {
    const findMostSimilar = createSimilarityFinder(entriesByFirstStep.get(step) ?? []);
    for (const deletion of stepDeletions) {
      const text = texts.get(deletion.lastPublicFile.blob) ?? '';
      const renamedEntry = findMostSimilar(splitIntoLines(splitFrontMatter(text).body, text));
      if (renamedEntry) renames.push(describeRename(deletion, renamedEntry));
    }
  }
  return renames;
}

/**
 * Creates a function that finds the entry whose text is most similar to some lines, if any is similar enough. Entries
 * are indexed by line rather than compared in pairs, since thousands of files may move at once.
 */
function createSimilarityFinder(entries: CatalogEntry[]): (lines: Set<string>) => CatalogEntry | undefined {
  const sizes = new Map<CatalogEntry, number>();
  const entriesByLine = new Map<string, CatalogEntry[]>();
  for (const entry of entries) {
    const lines = splitIntoLines(entry.source.body, entry.source.text);
    sizes.set(entry, totalLength(lines));
    for (const line of lines) {
      const lineEntries = entriesByLine.get(line) ?? [];
      if (lineEntries.length < MAX_ENTRIES_PER_LINE) entriesByLine.set(line, [...lineEntries, entry]);
    }
  }

  return (lines) => {
    const sharedLengths = new Map<CatalogEntry, number>();
    for (const line of lines) {
      for (const entry of entriesByLine.get(line) ?? [])
        sharedLengths.set(entry, (sharedLengths.get(entry) ?? 0) + line.length);
    }
    const size = totalLength(lines);
    const similarity = ([entry, length]: [CatalogEntry, number]): number =>
      length / Math.max(size, sizes.get(entry) ?? 0);
    const [best] = [...sharedLengths].sort((a, b) => similarity(b) - similarity(a));
    return best && similarity(best) >= MIN_SIMILARITY ? best[0] : undefined;
  };
}

/**
 * Splits a post into its distinct lines and sentences. Front matter is much the same in all short posts, so it is used
 * only if the body is empty.
 */
function splitIntoLines(body: string, wholeText: string): Set<string> {
  const text = body.trim() || wholeText.replace(FENCE_OR_DATE_LINE, '');
  return new Set(text.split(LINE_OR_SENTENCE_END).map((line) => line.trim()));
}

function totalLength(lines: Set<string>): number {
  return lines.values().reduce((sum, line) => sum + line.length, 0);
}

function describeRename({ id, lastPublicFile }: DeletionEvent, { source, id: newId }: CatalogEntry): DetectedRename {
  const formatLine = (value: string): string => formatIdLine(source.text, value);
  return {
    formerId: id,
    file: source.file,
    line: 1,
    cause: `This was content/${lastPublicFile.path}. Without its id, followers see that post deleted and a new one published.`,
    fix: `Add the line \`${formatLine(id)}\` to its front matter. If it is meant as a new post, add \`${formatLine(newId)}\`.`,
  };
}

/** Formats the front-matter line that sets an id, in TOML or YAML to match the file's `text`. */
export function formatIdLine(text: string, id: string): string {
  const isToml = /^\s*\+\+\+/.test(text);
  return isToml ? `id = ${JSON.stringify(id)}` : stringify({ id }).trim();
}
