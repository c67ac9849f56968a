import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  Lexer,
  LineCounter,
  Parser,
  visit,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { UserError } from '../../model/problem.ts';
import { toJsonData } from './json-data.ts';
import { isTextKey } from './keys.ts';
import { createAliasLimitError, createNestingError, MAX_NESTING_DEPTH, MAX_YAML_ALIASES } from './limits.ts';
import type { FrontMatterData } from './plain-values.ts';

/**
 * Options for the `yaml` package. Its check for duplicate keys takes quadratic time, so `assertUniqueKeys` replaces it.
 * Tags such as `!!set` are not resolved, since their values are not JSON.
 */
export const YAML_OPTIONS = { uniqueKeys: false, resolveKnownTags: false, logLevel: 'silent' } as const;

const GENERAL_FIX =
  'Check the indentation, and put quotes around a value that holds ": " or starts with a symbol: title: "a: b".';

/** The most characters of a key, and of the parser's message, that an error quotes. */
const MAX_QUOTED_KEY_LENGTH = 80;
const MAX_CAUSE_LENGTH = 200;

interface ParsedYaml {
  document: Document.Parsed;
  /** Converts an offset in the YAML to a line of the file. */
  lineAt(offset: number): number;
}

/**
 * Parses YAML front matter into JSON values, or throws a `UserError`. `source` starts right after the opening `---`,
 * which is on line `fenceLine` of the file.
 */
export function parseYaml(source: string, fenceLine: number): FrontMatterData {
  const parsed = parseDocument(source, fenceLine);
  const { document } = parsed;
  // Errors with no position of their own point to the line after the opening `---`.
  const line = fenceLine + 1;
  if (document.contents === null) return {};
  if (!isMap(document.contents)) {
    throw new UserError('The front matter is not a list of keys.', 'Write each line as `key: value`.', { line });
  }
  validateNodes(parsed);
  for (const { key, value } of document.contents.items) {
    if (isScalar(key) && isTextKey(String(key.value))) restoreSourceText(value);
  }
  try {
    // -1 turns off the package's limit on aliases, since `toJS` copies nothing for an alias. `toJsonData` makes the
    // copies, and limits their size.
    return toJsonData(document.toJS({ maxAliasCount: -1 }), source.length, line);
  } catch (error) {
    if (error instanceof UserError) throw error;
    const fix = 'Put a value that starts with * in quotes, or write out what the alias stands for.';
    throw createYamlError((error as Error).message, fix, line);
  }
}

/**
 * Creates a function that finds the line of a nested value, or else of its nearest ancestor. Only error messages need
 * this, so the text is parsed again rather than kept. `firstLine` is the line of the file on which `source` starts.
 */
export function createYamlLineFinder(source: string, firstLine: number): (keys: PropertyKey[]) => number | undefined {
  const { document, lineAt } = parseDocument(source, firstLine);
  return (keys) => {
    const pathsLongestFirst = keys.map((_, index) => keys.slice(0, keys.length - index));
    // `true` makes `getIn` return a scalar's node, which has a position, rather than its value.
    const node = pathsLongestFirst.map((path) => document.getIn(path, true)).find(isNode);
    return node?.range ? lineAt(node.range[0]) : undefined;
  };
}

/**
 * Drives the package's lexer, parser and composer directly, so that deep nesting is rejected before it can overflow the
 * stack.
 */
function parseDocument(source: string, firstLine: number): ParsedYaml {
  const counter = new LineCounter();
  const lineAt = (offset: number): number => firstLine + counter.linePos(offset).line - 1;
  const parser = new Parser(counter.addNewLine);
  counter.addNewLine(0);

  function* tokens(): Generator<CST.Token> {
    for (const lexeme of new Lexer().lex(source)) {
      yield* parser.next(lexeme);
      // The 3 allows for the document, the top-level mapping and a scalar, which are also on the parser's stack.
      if (parser.stack.length > MAX_NESTING_DEPTH + 3) throw createNestingError(lineAt(parser.offset));
    }
    yield* parser.end();
  }

  // `true` makes the composer yield a document even if the source is empty.
  const [document, secondDocument] = new Composer(YAML_OPTIONS).compose(tokens(), true, source.length);
  if (!document) throw new Error('The YAML composer was told to give a document.');
  const [error] = document.errors;
  if (error) throw createYamlError(error.message, suggestFix(error, source), lineAt(error.pos[0]));
  if (secondDocument)
    throw createYamlError(
      'It holds a second document',
      'Leave --- alone on its line.',
      lineAt(secondDocument.range[0]),
    );
  return { document, lineAt };
}

/** Enforces the limit on anchors and aliases, and rejects duplicate keys. */
function validateNodes({ document, lineAt }: ParsedYaml): void {
  let aliasCount = 0;
  visit(document, {
    Node(_, node) {
      if (isAlias(node) || node.anchor) aliasCount += 1;
      if (aliasCount > MAX_YAML_ALIASES)
        throw createAliasLimitError(`${MAX_YAML_ALIASES} anchors and aliases`, lineAt(node.range?.[0] ?? 0));
      if (isMap(node)) assertUniqueKeys(node, lineAt);
    },
  });
}

function assertUniqueKeys(map: YAMLMap, lineAt: ParsedYaml['lineAt']): void {
  const seen = new Set<string>();
  for (const { key } of map.items) {
    if (!isScalar(key)) continue;
    const name = String(key.value);
    if (seen.has(name)) {
      const line = lineAt(key.range?.[0] ?? 0);
      throw createYamlError(
        `The key \`${name.slice(0, MAX_QUOTED_KEY_LENGTH)}\` stands twice`,
        'Keep only one of the two keys.',
        line,
      );
    }
    seen.add(name);
  }
}

/**
 * Turns the numbers and booleans under a node back into the text that was written, so that `1.10` does not become 1.1.
 */
function restoreSourceText(node: Document['contents']): void {
  visit(node, {
    Scalar(_, scalar) {
      if (scalar.value !== null && typeof scalar.value !== 'string') scalar.value = scalar.source;
    },
  });
}

function suggestFix(error: YAMLError, source: string): string {
  if (error.code === 'TAB_AS_INDENT') return 'Indent with spaces.';
  // Matches a no-break space where YAML needs an ordinary one: as indentation, or after `:` or `-`.
  if (/(^|[:-])\u00a0/m.test(source)) return 'Replace the no-break spaces in it with ordinary ones.';
  return GENERAL_FIX;
}

function createYamlError(cause: string, fix: string, line: number): UserError {
  return new UserError(
    `The front matter is not valid YAML: ${cause.split('\n')[0]?.slice(0, MAX_CAUSE_LENGTH)}.`,
    fix,
    { line },
  );
}
