import matter from 'gray-matter';
import { Fault } from '../model/problem.ts';
import { type Translation, translate } from './habits.ts';
import { MOST_BLANK_LINES } from './limits.ts';
import { readPlainYaml } from './plain-yaml.ts';
import { readToml } from './toml.ts';
import { readYaml, yamlLines } from './yaml.ts';
import type { Data } from './yaml-values.ts';

/** A Markdown file, split into its parsed front matter and its body. */
export interface FrontMatter extends Translation {
  /** The front matter with the keys as the file spells them. `data` has the same under Tentpost's names. */
  written: Data;
  body: string;
  /** How many lines of the file come before the body. */
  bodyOffset: number;
  /** Returns the line of the file that holds a value, given the keys and indexes that lead to it in `data`. */
  lineOf(keys: PropertyKey[]): number | undefined;
}

type Language = 'yaml' | 'toml';

/**
 * Matches `---` or `+++` with an optional language, as in `---toml`. Captures the leading space, the fence and the
 * language.
 */
const OPENING_FENCE = /^(\s*)(---|\+\+\+)[^\S\n]*(?:([a-z]+)[^\S\n]*)?(?:\n|$)/i;
/** Matches a YAML key, a TOML key or a TOML table header. Captures the indentation and the key. */
const KEY_LINE = /^(\s*)\[*["']?([\w-]+)["']?\s*[:=\]]/;

/**
 * Splits a file into its YAML or TOML front matter, which is optional, and its body. Throws a `UserError` if the front
 * matter is invalid.
 */
export function splitFrontMatter(text: string): FrontMatter {
  const opening = OPENING_FENCE.exec(text);
  if (!opening) {
    return { data: {}, written: {}, body: text, bodyOffset: 0, lineOf: () => undefined, writtenAt: (keys) => keys };
  }
  const [opened, blank = '', fence = '', named = ''] = opening;
  const fenceLine = blank.split('\n').length;
  const language = languageOf(fence, named, fenceLine);

  const lines = text.slice(opened.length).split('\n');
  const length = closingIndex(lines, fence);
  if (length < 0) {
    const fix = `End it with a line that holds only ${fence}.`;
    throw new Fault('The front matter is never closed.', fix, { line: fenceLine });
  }
  const head = lines.slice(0, length);
  const written = readHead(head, language, fenceLine);
  const lineOfWritten = locator(head, language, fenceLine);
  const { data, writtenAt } = translate(written, (key) => lineOfWritten([key]));

  return {
    data,
    written,
    writtenAt,
    body: lines.slice(length + 1).join('\n'),
    bodyOffset: fenceLine + length + 1,
    lineOf: (keys) => lineOfWritten(writtenAt(keys)),
  };
}

/**
 * Returns the index of the line that closes the front matter, or -1. An indented fence counts as a line of a multi-line
 * value if more front matter follows it.
 */
function closingIndex(lines: string[], fence: string): number {
  const closes = (line: string): boolean => line.trimEnd() === fence || (fence === '---' && line.trimEnd() === '...');
  const first = lines.findIndex((line) => closes(line) || line.trim() === fence);
  if (first < 0 || closes(lines[first] ?? '')) return first;
  const next = lines.slice(first + 1).find((line) => /^[^\s#]/.test(line)) ?? '';
  const goesOn = closes(next) || /^(- |\[|["'][^"']*["']\s*[:=]|[^\s:=]+\s*[:=])/.test(next);
  return goesOn ? lines.findIndex(closes) : first;
}

/**
 * Creates a function that finds the line of a key as written. A nested YAML key is found exactly, and any other by its
 * top-level key.
 */
function locator(head: string[], language: Language, fenceLine: number): FrontMatter['lineOf'] {
  let nestedLine: FrontMatter['lineOf'] | undefined;
  return (keys) => {
    if (keys.length > 1 && language === 'yaml') {
      nestedLine ??= yamlLines(head.join('\n'), fenceLine + 1);
      const line = nestedLine(keys);
      if (line) return line;
    }
    const matches = head.flatMap((line, index) => {
      const [, indent = '', key] = KEY_LINE.exec(line) ?? [];
      return key === keys[0] ? [{ depth: indent.length, line: fenceLine + index + 1 }] : [];
    });
    return matches.sort((a, b) => a.depth - b.depth)[0]?.line;
  };
}

function languageOf(fence: string, named: string, line: number): Language {
  if (/^toml$/i.test(named) || (fence === '+++' && !named)) return 'toml';
  if (/^(ya?ml|json|)$/i.test(named)) return 'yaml';
  const fix = 'Write it as YAML between --- lines, or as TOML between +++ lines. It is never run as code.';
  throw new Fault(`Front matter in "${named.slice(0, 80)}" is not accepted.`, fix, { line });
}

/** Parses `head`, the lines between the fences. Tries the fast parser for simple YAML first. */
function readHead(head: string[], language: Language, fenceLine: number): Data {
  const source = head.join('\n');
  // The lines are split again because those of `head` are slices of the whole file, which V8 would keep in memory for
  // as long as any parsed value.
  const plain = language === 'yaml' && readPlainYaml(source.split('\n'));
  if (plain) return plain;
  refuseLongGaps(source, fenceLine);
  const engines = {
    yaml: (yaml: string): Data => readYaml(yaml, fenceLine),
    toml: (toml: string): Data => readToml(toml, fenceLine),
  };
  // The delimiter is NUL because no line can hold one. Passing options also bypasses gray-matter's cache, which returns
  // `{}` for a text that once failed to parse.
  return matter(`\0\n${source}\n\n\0`, { language, engines, delimiters: '\0' }).data;
}

/** Rejects long runs of blank lines, on which gray-matter's search for comments takes quadratic time. */
function refuseLongGaps(source: string, line: number): void {
  for (const [gap] of source.matchAll(/\s{2,}/g)) {
    if (gap.split(/[\n\r\u2028\u2029]/).length <= MOST_BLANK_LINES + 2) continue;
    const cause = `The front matter is past the limit of ${MOST_BLANK_LINES} blank lines in a row.`;
    throw new Fault(cause, 'Take them out.', { line });
  }
}
