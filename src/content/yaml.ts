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
import { Fault } from '../model/problem.ts';
import { holdsText } from './keys.ts';
import { DEEPEST_NESTING, MOST_ALIASES, nestedTooDeeply, pastAliasLimit } from './limits.ts';
import { plainData } from './plain-data.ts';
import type { Data } from './yaml-values.ts';

/**
 * Options for the `yaml` package. Its check for duplicate keys takes quadratic time, so `assertUniqueKeys` replaces it.
 * Tags such as `!!set` are not resolved, since their values are not JSON.
 */
export const YAML_OPTIONS = { uniqueKeys: false, resolveKnownTags: false, logLevel: 'silent' } as const;

const GENERAL_FIX =
  'Check the indentation, and put quotes around a value that holds ": " or starts with a symbol: title: "a: b".';

interface Parsed {
  document: Document.Parsed;
  /** Converts an offset in the YAML to a line of the file. */
  lineAt(offset: number): number;
}

/**
 * Parses YAML front matter into JSON values, or throws a `UserError`. `firstLine` is the line of the file on which
 * `source` starts.
 */
export function readYaml(source: string, firstLine: number): Data {
  const parsed = parse(source, firstLine);
  const { document } = parsed;
  const line = firstLine + 1;
  if (document.contents === null) return {};
  if (!isMap(document.contents)) {
    throw new Fault('The front matter is not a list of keys.', 'Write each line as `key: value`.', { line });
  }
  checkNodes(parsed);
  for (const { key, value } of document.contents.items) {
    if (isScalar(key) && holdsText(String(key.value))) keepSpelling(value);
  }
  try {
    // The package's limit on aliases is off because they only share references here. `toJsonData` expands them, and
    // limits their size.
    return plainData(document.toJS({ maxAliasCount: -1 }), source.length, line);
  } catch (caught) {
    if (caught instanceof Fault) throw caught;
    const fix = 'Put a value that starts with * in quotes, or write out what the alias stands for.';
    throw invalid((caught as Error).message, fix, line);
  }
}

/**
 * Creates a function that finds the line of a nested value, or else of its nearest ancestor. Only error messages need
 * this, so the text is parsed again rather than kept.
 */
export function yamlLines(source: string, firstLine: number): (keys: PropertyKey[]) => number | undefined {
  const { document, lineAt } = parse(source, firstLine);
  return (keys) => {
    const node = keys.map((_, dropped) => document.getIn(keys.slice(0, keys.length - dropped), true)).find(isNode);
    return node?.range ? lineAt(node.range[0]) : undefined;
  };
}

/**
 * Drives the package's lexer, parser and composer directly, so that deep nesting is rejected before it can overflow the
 * stack.
 */
function parse(source: string, firstLine: number): Parsed {
  const counter = new LineCounter();
  const lineAt = (offset: number): number => firstLine + counter.linePos(offset).line - 1;
  const parser = new Parser(counter.addNewLine);
  counter.addNewLine(0);

  function* tokens(): Generator<CST.Token> {
    for (const lexeme of new Lexer().lex(source)) {
      yield* parser.next(lexeme);
      // The 3 allows for the document, the top-level mapping and a scalar, which are also on the parser's stack.
      if (parser.stack.length > DEEPEST_NESTING + 3) throw nestedTooDeeply(lineAt(parser.offset));
    }
    yield* parser.end();
  }

  const [document, second] = new Composer(YAML_OPTIONS).compose(tokens(), true, source.length);
  if (!document) throw new Error('The YAML composer was told to give a document.');
  const [error] = document.errors;
  if (error) throw invalid(error.message, fixFor(error, source), lineAt(error.pos[0]));
  if (second) throw invalid('It holds a second document', 'Leave --- alone on its line.', lineAt(second.range[0]));
  return { document, lineAt };
}

/** Enforces the limit on anchors and aliases, and rejects duplicate keys. */
function checkNodes({ document, lineAt }: Parsed): void {
  let marks = 0;
  visit(document, {
    Node(_, node) {
      if (isAlias(node) || node.anchor) marks += 1;
      if (marks > MOST_ALIASES)
        throw pastAliasLimit(`${MOST_ALIASES} anchors and aliases`, lineAt(node.range?.[0] ?? 0));
      if (isMap(node)) refuseDuplicates(node, lineAt);
    },
  });
}

function refuseDuplicates(map: YAMLMap, lineAt: Parsed['lineAt']): void {
  const seen = new Set<string>();
  for (const { key } of map.items) {
    if (!isScalar(key)) continue;
    const name = String(key.value);
    if (seen.has(name)) {
      const line = lineAt(key.range?.[0] ?? 0);
      throw invalid(`The key \`${name.slice(0, 80)}\` stands twice`, 'Keep only one of the two keys.', line);
    }
    seen.add(name);
  }
}

/**
 * Turns the numbers and booleans under a node back into the text that was written, so that `1.10` does not become 1.1.
 */
function keepSpelling(node: Document['contents']): void {
  visit(node, {
    Scalar(_, scalar) {
      if (scalar.value !== null && typeof scalar.value !== 'string') scalar.value = scalar.source;
    },
  });
}

function fixFor(error: YAMLError, source: string): string {
  if (error.code === 'TAB_AS_INDENT') return 'Indent with spaces.';
  if (/(^|[:-])\u00a0/m.test(source)) return 'Replace the no-break spaces in it with ordinary ones.';
  return GENERAL_FIX;
}

function invalid(cause: string, fix: string, line: number): Fault {
  return new Fault(`The front matter is not valid YAML: ${cause.split('\n')[0]?.slice(0, 200)}.`, fix, { line });
}
