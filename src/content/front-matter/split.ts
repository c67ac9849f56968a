import matter from 'gray-matter';
import { UserError } from '../../model/problem.ts';
import { type NormalizedFrontMatter, normalizeFrontMatter } from './key-aliases.ts';
import { MAX_BLANK_LINES } from './limits.ts';
import type { FrontMatterData } from './plain-values.ts';
import { parseSimpleYaml } from './simple-yaml.ts';
import { parseToml } from './toml.ts';
import { isPasswordKey } from './visibility.ts';
import { createYamlLineFinder, parseYaml } from './yaml.ts';

/** A Markdown file, split into its parsed front matter and its body. */
export interface FrontMatter extends NormalizedFrontMatter {
  /** The front matter with the keys as the file spells them. `data` has the same under Tentpost's names. */
  written: FrontMatterData;
  body: string;
  /** How many lines of the file come before the body. */
  bodyOffset: number;
  /** Returns the line of the file that holds a value, given the keys and indexes that lead to it in `data`. */
  findLine(keys: PropertyKey[]): number | undefined;
}

type FrontMatterLanguage = 'yaml' | 'toml';

/**
 * Matches `---` or `+++` with an optional language, as in `---toml`. Captures the leading space, the fence and the
 * language.
 */
const OPENING_FENCE = /^(\s*)(---|\+\+\+)[^\S\n]*(?:([a-z]+)[^\S\n]*)?(?:\n|$)/i;
/** Matches a YAML key, a TOML key or a TOML table header. Captures the indentation and the key. */
const KEY_LINE = /^(\s*)\[*["']?([\w-]+)["']?\s*[:=\]]/;
/** Matches a line that looks like front matter: a list item, a TOML table header, or a quoted or bare key. */
const FRONT_MATTER_LINE = /^(- |\[|["'][^"']*["']\s*[:=]|[^\s:=]+\s*[:=])/;
/** Matches a key whose value starts as a YAML tag, anchor, alias or invalid block header does, and captures the key. */
const KEY_BEFORE_SYMBOL = /^\s*([\w-]+):\s+(?:[!&*@`%]|[|>][-+\d]*[^-+\d\s])/;
/** The most characters of an unknown language's name that an error quotes. */
const MAX_QUOTED_LENGTH = 80;

/**
 * Splits a file into its YAML or TOML front matter, which is optional, and its body. Throws a `UserError` if the front
 * matter is invalid.
 */
export function splitFrontMatter(text: string): FrontMatter {
  const opening = OPENING_FENCE.exec(text);
  if (!opening) {
    return {
      data: {},
      written: {},
      body: text,
      bodyOffset: 0,
      findLine: () => undefined,
      toWrittenPath: (keys) => keys,
    };
  }
  const [openingText, leadingSpace = '', fence = '', languageName = ''] = opening;
  const fenceLine = leadingSpace.split('\n').length;
  const language = detectLanguage(fence, languageName, fenceLine);

  const lines = text.slice(openingText.length).split('\n');
  const closingIndex = findClosingFence(lines, fence);
  if (closingIndex < 0) {
    const fix = `End it with a line that holds only ${fence}.`;
    throw new UserError('The front matter is never closed.', fix, { line: fenceLine });
  }
  const head = lines.slice(0, closingIndex);
  const closingFenceLine = fenceLine + head.length + 1;
  if (language === 'yaml') assertPasswordsAreText(head, fenceLine);
  const written = parseHead(head, language, fenceLine);
  const findWrittenLine = createLineFinder(head, language, fenceLine);
  const { data, toWrittenPath } = normalizeFrontMatter(written, (key) => findWrittenLine([key]));

  return {
    data,
    written,
    toWrittenPath,
    body: lines.slice(closingIndex + 1).join('\n'),
    bodyOffset: closingFenceLine,
    findLine: (keys) => findWrittenLine(toWrittenPath(keys)),
  };
}

/**
 * Returns the index of the line that closes the front matter, or -1. An indented fence counts as a line of a multi-line
 * value if more front matter follows it.
 */
function findClosingFence(lines: string[], fence: string): number {
  const isClosingFence = (line: string): boolean =>
    line.trimEnd() === fence || (fence === '---' && line.trimEnd() === '...');
  const first = lines.findIndex((line) => isClosingFence(line) || line.trim() === fence);
  if (first < 0 || isClosingFence(lines[first] ?? '')) return first;
  // The fence is indented, so the next line that is neither blank, indented nor a comment decides.
  const next = lines.slice(first + 1).find((line) => /^[^\s#]/.test(line)) ?? '';
  const continuesBelow = isClosingFence(next) || FRONT_MATTER_LINE.test(next);
  return continuesBelow ? lines.findIndex(isClosingFence) : first;
}

/**
 * Creates a function that finds the line of a key as written. A nested YAML key is found exactly, and any other by its
 * top-level key.
 */
function createLineFinder(head: string[], language: FrontMatterLanguage, fenceLine: number): FrontMatter['findLine'] {
  const firstHeadLine = fenceLine + 1;
  let findNestedLine: FrontMatter['findLine'] | undefined;
  return (keys) => {
    if (keys.length > 1 && language === 'yaml') {
      findNestedLine ??= createYamlLineFinder(head.join('\n'), firstHeadLine);
      const line = findNestedLine(keys);
      if (line) return line;
    }
    const matches = head.flatMap((line, index) => {
      const [, indent = '', key] = KEY_LINE.exec(line) ?? [];
      return key === keys[0] ? [{ depth: indent.length, line: firstHeadLine + index }] : [];
    });
    return matches.sort((a, b) => a.depth - b.depth)[0]?.line;
  };
}

function detectLanguage(fence: string, languageName: string, line: number): FrontMatterLanguage {
  if (/^toml$/i.test(languageName) || (fence === '+++' && !languageName)) return 'toml';
  if (/^(ya?ml|json|)$/i.test(languageName)) return 'yaml';
  const fix = 'Write it as YAML between --- lines, or as TOML between +++ lines. It is never run as code.';
  throw new UserError(`Front matter in "${languageName.slice(0, MAX_QUOTED_LENGTH)}" is not accepted.`, fix, { line });
}

/**
 * Throws if a password starts with a symbol that YAML reads as syntax. The parser would either quote the password in its
 * error or, after `!` and `&`, find no value, and the post would be published.
 */
function assertPasswordsAreText(head: string[], fenceLine: number): void {
  for (const [index, line] of head.entries()) {
    const key = KEY_BEFORE_SYMBOL.exec(line)?.[1];
    if (!key || !isPasswordKey(key)) continue;
    const cause = `The value of \`${key}\` starts with a symbol that has a meaning in YAML.`;
    throw new UserError(cause, 'Put quotes around the value.', { line: fenceLine + 1 + index });
  }
}

/** Parses `head`, the lines between the fences. Tries the fast parser for simple YAML first. */
function parseHead(head: string[], language: FrontMatterLanguage, fenceLine: number): FrontMatterData {
  const source = head.join('\n');
  // The lines are split again because those of `head` are slices of the whole file, which V8 would keep in memory for
  // as long as any parsed value.
  const simple = language === 'yaml' && parseSimpleYaml(source.split('\n'));
  if (simple) return simple;
  assertBlankLineLimit(source, fenceLine);
  const engines = {
    yaml: (yaml: string): FrontMatterData => parseYaml(yaml, fenceLine),
    toml: (toml: string): FrontMatterData => parseToml(toml, fenceLine),
  };
  // The delimiter is NUL because no line can hold one. Passing options also bypasses gray-matter's cache, which returns
  // `{}` for a text that once failed to parse.
  return matter(`\0\n${source}\n\n\0`, { language, engines, delimiters: '\0' }).data;
}

/** Rejects long runs of blank lines, on which gray-matter's search for comments takes quadratic time. */
function assertBlankLineLimit(source: string, line: number): void {
  for (const [gap] of source.matchAll(/\s{2,}/g)) {
    // The first and the last piece belong to the lines of text on either side of the gap.
    const blankLines = gap.split(/[\n\r\u2028\u2029]/).length - 2;
    if (blankLines <= MAX_BLANK_LINES) continue;
    const cause = `The front matter is past the limit of ${MAX_BLANK_LINES} blank lines in a row.`;
    throw new UserError(cause, 'Take them out.', { line });
  }
}
