import matter from 'gray-matter';
import { parse as parseToml, TomlDate, TomlError } from 'smol-toml';
import { type Document, isMap, isNode, isScalar, parseDocument, visit, type YAMLError } from 'yaml';
import { Fault } from '../model/problem.ts';

export interface FrontMatter {
  data: Record<string, unknown>;
  body: string;
  /** How many lines of the file come before the body. */
  bodyOffset: number;
  /** The line of the file on which a value stands, by the keys and indexes that lead to it. */
  lineOf(keys: PropertyKey[]): number | undefined;
}

const OPENING_FENCE = /^(\s*)(---|\+\+\+)[ \t]*([a-z]*)[ \t]*(?:\n|$)/i;
const ENGINES = { yaml: readYaml, toml: readToml };

/** Under these keys `1.10`, `007` and `true` are words, not numbers and booleans. */
const TEXT_KEYS = new Set(
  `id guid title summary description tags slug permalink path aliases content_warning author alt photo photos cover
   attachments mentions reply_to repost like_of bookmark_of name username`.split(/\s+/),
);

export function splitFrontMatter(text: string): FrontMatter {
  const opening = OPENING_FENCE.exec(text);
  if (!opening) return { data: {}, body: text, bodyOffset: 0, lineOf: () => undefined };
  const [opened, blank = '', fence = '', named = ''] = opening;
  const fenceLine = blank.split('\n').length;
  const language = languageOf(fence, named, fenceLine);

  const lines = text.slice(opened.length).split('\n');
  const length = lines.findIndex((line) => line.trimEnd() === fence);
  if (length < 0) {
    const fix = `End it with a line that holds only ${fence}.`;
    throw new Fault('The front matter is never closed.', fix, { line: fenceLine });
  }
  const head = lines.slice(0, length);

  return {
    data: readHead(head, language, fenceLine),
    body: lines.slice(length + 1).join('\n'),
    bodyOffset: fenceLine + length + 1,
    lineOf(keys) {
      const [key] = keys;
      const nested = keys.length > 1 && language === 'yaml' && nestedLine(head.join('\n'), keys);
      if (nested) return fenceLine + nested;
      const index = head.findIndex((line) => /^\s*\[*["']?([\w-]+)["']?\s*[:=\]]/.exec(line)?.[1] === key);
      return index < 0 ? undefined : fenceLine + index + 1;
    },
  };
}

/** Only a fault needs this, so the text is parsed again rather than every document kept. */
function nestedLine(yaml: string, keys: PropertyKey[]): number | undefined {
  const document = parseDocument(yaml);
  const node = keys.map((_, dropped) => document.getIn(keys.slice(0, keys.length - dropped), true)).find(isNode);
  return node?.range ? yaml.slice(0, node.range[0]).split('\n').length : undefined;
}

function languageOf(fence: string, named: string, line: number): keyof typeof ENGINES {
  if (/^toml$/i.test(named) || (fence === '+++' && !named)) return 'toml';
  if (/^(ya?ml|json|)$/i.test(named)) return 'yaml';
  const fix = 'Write it as YAML between --- lines, or as TOML between +++ lines. It is never run as code.';
  throw new Fault(`Front matter in "${named}" is not accepted.`, fix, { line });
}

function readHead(head: string[], language: keyof typeof ENGINES, fenceLine: number): Record<string, unknown> {
  // Blank lines stand in for the fence, so that the engines count lines as the file does. No line can hold the
  // delimiter, and passing options keeps gray-matter from its cache, which answers `{}` for a text that once failed.
  const framed = `\0${'\n'.repeat(fenceLine)}${head.join('\n')}\n\n\0`;
  return matter(framed, { language, engines: ENGINES, delimiters: '\0' }).data;
}

function readYaml(source: string): object {
  const document = parseDocument(source, { logLevel: 'silent' });
  const [error] = document.errors;
  if (error) {
    const cause = error.message.replace(/ at line \d+[\s\S]*/, '');
    throw new Fault(`The front matter is not valid YAML: ${cause}.`, yamlFix(error), { line: error.linePos?.[0].line });
  }
  if (document.contents === null) return {};
  if (!isMap(document.contents)) {
    throw new Fault('The front matter is not a list of keys.', 'Write each line as `key: value`.', { line: 2 });
  }
  for (const { key, value } of document.contents.items) {
    if (isScalar(key) && TEXT_KEYS.has(String(key.value))) keepSpelling(value);
  }
  try {
    const data = document.toJS();
    // Throws if an alias stands inside what it names, which no feed could hold.
    if (source.includes('*')) JSON.stringify(data);
    return data;
  } catch (caught) {
    const [cause] = (caught as Error).message.split('\n');
    const fix = 'Put a value that starts with * in quotes, or write out what the alias stands for.';
    throw new Fault(`The front matter is not valid YAML: ${cause}.`, fix, { line: 2 });
  }
}

function keepSpelling(node: Document['contents']): void {
  visit(node, {
    Scalar(_, scalar) {
      if (scalar.value !== null && typeof scalar.value !== 'string') scalar.value = scalar.source;
    },
  });
}

function yamlFix(error: YAMLError): string {
  if (error.code === 'DUPLICATE_KEY') return 'Keep only one of the two keys.';
  if (error.code === 'TAB_AS_INDENT') return 'Indent with spaces.';
  return 'Check the indentation, and put quotes around a value that holds ": " or starts with a symbol: title: "a: b".';
}

function readToml(source: string): object {
  try {
    const entries = Object.entries(parseToml(source));
    // A TomlDate prints as it was written: with its own offset, or with none.
    return Object.fromEntries(entries.map(([key, value]) => [key, value instanceof TomlDate ? value.toJSON() : value]));
  } catch (caught) {
    if (!(caught instanceof TomlError)) throw caught;
    const cause = caught.message.replace(/^Invalid TOML document: |\n[\s\S]*/g, '');
    const fix = 'Write each line as `key = "value"`, with quotes around text.';
    throw new Fault(`The front matter is not valid TOML: ${cause}.`, fix, { line: caught.line });
  }
}
