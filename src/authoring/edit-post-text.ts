import { parse as parseToml, stringify as stringifyToml } from 'smol-toml';
import { isMap, isScalar, parseDocument, stringify } from 'yaml';
import { isDateLike, TAXONOMIES } from '../content/front-matter/key-aliases.ts';
import { KEY_ALIASES, LIST_KEY_ALIASES, toCanonicalKey } from '../content/front-matter/keys.ts';
import { type FrontMatterData, isMapping } from '../content/front-matter/plain-values.ts';
import { splitFrontMatter } from '../content/front-matter/split.ts';
import { TOML_STRING_OR_COMMENT } from '../content/front-matter/toml.ts';
import { YAML_OPTIONS } from '../content/front-matter/yaml.ts';
import { toUserError } from '../model/problem.ts';
import { AuthoringError } from './input.ts';
import { formatPostFile } from './post-file.ts';

/** Matches the line that opens TOML front matter: `+++`, or one that names the language, such as `---toml`. */
const TOML_OPENING_LINE = /^\s*\+\+\+\s*$|toml/i;

/**
 * Returns the text of a Markdown file with the front-matter `changes` applied and, if given, a new body. A null value
 * removes its key, and an undefined value leaves it alone. Only the lines of the changed keys are rewritten, so the
 * rest of the front matter, including its comments, stays exactly as written.
 */
export function editPostText(text: string, changes: Record<string, unknown>, newBody?: string): string {
  // `written` has the keys as the file spells them, and `data` has them under Tentpost's names. `bodyOffset` is the
  // number of lines before the body.
  const { data, written, body, bodyOffset } = splitFrontMatter(text);
  const effectiveChanges = Object.entries(changes).filter(
    ([key, value]) => value !== undefined && JSON.stringify(value) !== JSON.stringify(data[key] ?? null),
  );
  // A file without front matter gets a new YAML block.
  if (bodyOffset === 0) {
    return formatPostFile(Object.fromEntries(effectiveChanges.filter(([, value]) => value !== null)), newBody ?? body);
  }

  // The "head" is the lines between the front matter's opening and closing delimiters.
  const lines = text.split('\n').slice(0, bodyOffset);
  const openingLineIndex = lines.findIndex((line) => line.trim() !== '');
  const headStart = openingLineIndex + 1;
  const closingLine = lines.at(-1);
  const setKey = TOML_OPENING_LINE.test(lines[openingLineIndex] ?? '') ? setInToml : setInYaml;
  const edits = effectiveChanges.flatMap(([key, value]) => planKeyEdits(key, value, written));
  // Front matter without keys may hold unusual whitespace, such as a no-break space, which the parsers reject once a
  // key is added. So its lines are trimmed.
  const before = lines.slice(headStart, -1).map((line) => (Object.keys(written).length > 0 ? line : line.trim()));
  const head = edits.reduce((current, [key, value]) => setKey(current, key, value), before);
  const finalBody = newBody === undefined ? body : newBody && `\n${newBody}\n`;
  const edited = [...lines.slice(0, headStart), ...head, closingLine, finalBody].join('\n');
  verifyEdits(edits, edited);
  return edited;
}

/**
 * Parses the edited text, and throws unless each key was set or removed as planned. Unusual YAML can absorb an added
 * line, and a post that was meant to be hidden would then stay public.
 */
function verifyEdits(edits: [key: string, value: unknown][], edited: string): void {
  try {
    const { written } = splitFrontMatter(edited);
    // The Map keeps only the last edit of each key.
    if ([...new Map(edits)].every(([key, value]) => Object.hasOwn(written, key) === (value !== null))) return;
  } catch (error) {
    const { message, fix } = toUserError(error);
    throw new AuthoringError(400, `The site would not build: ${message}`, fix);
  }
  throw new AuthoringError(409, "The post's front matter cannot be edited as it is written.", 'Edit the file itself.');
}

/**
 * Returns the edits that set one key. The key is set under the spelling or synonym that the file already uses. Every
 * other key that would replace its value or be merged into it is removed (a null value).
 */
function planKeyEdits(key: string, value: unknown, written: FrontMatterData): [key: string, value: unknown][] {
  const findWrittenKeys = (names: readonly string[]): string[] =>
    names.flatMap((name) => Object.keys(written).filter((writtenKey) => toCanonicalKey(writtenKey) === name));
  // Other tools use `published` either for the date or as the opposite of `draft`.
  const published = Object.groupBy(findWrittenKeys(['published']), (writtenKey) =>
    isDateLike(written[writtenKey]) ? 'date' : 'draft',
  );

  const [name = key, ...duplicates] = [
    ...findWrittenKeys([key, ...(KEY_ALIASES[key] ?? [])]),
    ...((key === 'date' && published.date) || []),
  ];
  // `LIST_KEY_ALIASES` names the keys whose items the build adds to this list, such as `categories` for `tags`.
  const keysToRemove = [
    ...duplicates,
    ...findWrittenKeys(LIST_KEY_ALIASES[key] ?? []),
    ...((key === 'draft' && published.draft) || []),
  ];
  // Zola keeps tags in a `taxonomies` table, and the build would merge those into the new `tags`.
  const taxonomyKeys = key === 'tags' ? findWrittenKeys(['taxonomies']) : [];
  return [
    [name, value],
    ...keysToRemove.map((other): [string, null] => [other, null]),
    ...taxonomyKeys.map((taxonomyKey): [string, unknown] => [taxonomyKey, removeTagTaxonomies(written[taxonomyKey])]),
  ];
}

/** Removes the taxonomies that count as tags from a `taxonomies` table. Returns null if none is left. */
function removeTagTaxonomies(taxonomies: unknown): unknown {
  if (!isMapping(taxonomies)) return taxonomies;
  const otherTaxonomies = Object.entries(taxonomies).filter(([name]) => !TAXONOMIES.includes(name));
  return otherTaxonomies.length > 0 ? Object.fromEntries(otherTaxonomies) : null;
}

/** Sets or, for null, removes a top-level key in the lines of YAML front matter. */
function setInYaml(head: string[], key: string, value: unknown): string[] {
  const source = head.join('\n');
  const document = parseDocument(source, YAML_OPTIONS);
  const map = isMap(document.contents) ? document.contents : undefined;
  // A flow mapping (`{ a: 1, b: 2 }`) has no line for each key, so it is serialized again as a whole.
  if (map?.flow) {
    if (value === null) document.delete(key);
    else document.set(key, value);
    return String(document).trimEnd().split('\n');
  }

  const lineIndexAt = (offset: number): number => source.slice(0, offset).split('\n').length - 1;
  const firstKeyLine = head[lineIndexAt(map?.range?.[0] ?? 0)] ?? '';
  const indent = /^ */.exec(firstKeyLine)?.[0] ?? '';
  const serialized =
    value === null
      ? []
      : stringify({ [key]: value }, { lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true })
          .trimEnd()
          .split('\n');
  const lines = serialized.map((line) => indent + line);
  const pair = map?.items.find((item) => isScalar(item.key) && item.key.value === key);
  if (!pair) return [...head, ...lines];

  // A node's `range` starts with the offsets of its start and its end in `source`.
  const end = Math.max(pair.key.range[1], pair.value?.range[1] ?? 0);
  const [first, last] = [lineIndexAt(pair.key.range[0]), lineIndexAt(source.slice(0, end).trimEnd().length)];
  // A comment after a one-line value is kept after the new value.
  const isOneLine = first === last && lines.length === 1;
  const trailingComment = isOneLine ? (/^[ \t]+#.*/.exec(source.slice(end))?.[0] ?? '') : '';
  return head.toSpliced(first, last - first + 1, ...lines.map((line) => line + trailingComment));
}

/** Sets or, for null, removes a top-level key in the lines of TOML front matter. */
function setInToml(head: string[], key: string, value: unknown): string[] {
  const statements = splitTomlStatements(head);
  const firstTable = statements.findIndex(({ isTable }) => isTable);
  const keyIndex = statements.findIndex((statement) => statement.key === key);
  const lines =
    value === null
      ? []
      : [`${key} = ${formatTomlValue(value)}${findTomlComment(statements[keyIndex]?.lines.at(-1) ?? '')}`];
  // The key must come before the first `[table]` header, or it would belong to that table.
  const insertAt = Math.min(...[keyIndex, firstTable, statements.length].filter((index) => index >= 0));
  const otherLines = statements.map((statement) => (statement.key === key ? [] : statement.lines));
  return otherLines.toSpliced(insertAt, 0, lines).flat();
}

/**
 * Splits TOML lines into statements, each with the top-level key that it belongs to. A statement ends at the first line
 * break outside any string, array or inline table.
 */
function splitTomlStatements(head: string[]): { lines: string[]; key?: string; isTable: boolean }[] {
  const source = `${head.join('\n')}\n`;
  const statements = [];
  // Strings and comments are matched whole, so that the brackets and line breaks inside them are skipped.
  const tokenPattern = new RegExp(`${TOML_STRING_OR_COMMENT.source}|[[\\]{}\\n]`, 'g');
  let start = 0;
  let depth = 0;
  let table: string | undefined;
  for (const { 0: token, index } of source.matchAll(tokenPattern)) {
    if (token === '[' || token === '{') depth += 1;
    if (token === ']' || token === '}') depth -= 1;
    if (token !== '\n' || depth > 0) continue;
    const statement = source.slice(start, index);
    const [key] = Object.keys(parseToml(statement, { integersAsBigInt: 'asNeeded' }));
    const isTable = statement.trimStart().startsWith('[');
    if (isTable) table = key;
    statements.push({ lines: statement.split('\n'), key: key && (table ?? key), isTable });
    start = index + 1;
  }
  return head.length > 0 ? statements : [];
}

/** Returns the comment at the end of a TOML line, or an empty string. A `#` inside a string starts no comment. */
function findTomlComment(line: string): string {
  // The pattern skips plain characters and whole "…" or '…' strings, and captures from the first `#` outside them.
  return /^(?:[^"'#]|"(?:\\.|[^"\\])*"|'[^']*')*?([ \t]*#.*)$/.exec(line)?.[1] ?? '';
}

/** Formats a value as inline TOML, so that a nested object needs no `[table]` header. */
function formatTomlValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.filter(isSet).map(formatTomlValue).join(', ')}]`;
  // The library formats only whole documents, so a scalar is formatted under a dummy key, which is then cut off.
  if (typeof value !== 'object' || value === null) return stringifyToml({ a: value }).slice('a = '.length).trim();
  const formatKey = (name: string): string => (/^[\w-]+$/.test(name) ? name : formatTomlValue(name));
  const pairs = Object.entries(value)
    .filter(([, member]) => isSet(member))
    .map(([name, member]) => `${formatKey(name)} = ${formatTomlValue(member)}`);
  return `{ ${pairs.join(', ')} }`;
}

/** Returns whether a value can be written as TOML, which has no null. */
function isSet(value: unknown): boolean {
  return value !== null && value !== undefined;
}
