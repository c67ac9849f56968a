import { parse as parseToml, stringify as stringifyToml } from 'smol-toml';
import { isMap, isScalar, parseDocument, stringify } from 'yaml';
import { splitFrontMatter } from '../content/front-matter.ts';
import { isDateLike, TAXONOMIES } from '../content/habits.ts';
import { JOINED, SYNONYMS, usualSpelling } from '../content/keys.ts';
import { TOML_TEXT } from '../content/toml.ts';
import { YAML_OPTIONS } from '../content/yaml.ts';
import { type Data, isGroup } from '../content/yaml-values.ts';
import { asFault } from '../model/problem.ts';
import { Refusal } from './input.ts';
import { postFile } from './post-file.ts';

/**
 * Returns the text of a Markdown file with the front-matter `changes` applied and, if given, a new body. A null value
 * removes its key, and an undefined value leaves it alone. Only the lines of the changed keys are rewritten, so the
 * rest of the front matter, including its comments, stays exactly as written.
 */
export function rewrite(text: string, changes: Record<string, unknown>, newBody?: string): string {
  const { data, written, body, bodyOffset } = splitFrontMatter(text);
  const wanted = Object.entries(changes).filter(
    ([key, value]) => value !== undefined && JSON.stringify(value) !== JSON.stringify(data[key] ?? null),
  );
  // A file without front matter gets a new YAML block.
  if (bodyOffset === 0) {
    return postFile(Object.fromEntries(wanted.filter(([, value]) => value !== null)), newBody ?? body);
  }

  const lines = text.split('\n').slice(0, bodyOffset);
  const opening = lines.findIndex((line) => line.trim() !== '') + 1;
  const set = /^\s*\+\+\+\s*$|toml/i.test(lines[opening - 1] ?? '') ? setInToml : setInYaml;
  const edits = wanted.flatMap(([key, value]) => editsFor(key, value, written));
  // Front matter without keys may hold unusual whitespace, such as a no-break space, which the parsers reject once a
  // key is added. So its lines are trimmed.
  const before = lines.slice(opening, -1).map((line) => (Object.keys(written).length > 0 ? line : line.trim()));
  const head = edits.reduce((current, [key, value]) => set(current, key, value), before);
  const rest = newBody === undefined ? body : newBody && `\n${newBody}\n`;
  const edited = [...lines.slice(0, opening), ...head, lines.at(-1), rest].join('\n');
  confirm(edits, edited);
  return edited;
}

/**
 * Parses the edited text, and throws unless each key was set or removed as planned. Unusual YAML can absorb an added
 * line, and a post that was meant to be hidden would then stay public.
 */
function confirm(edits: [key: string, value: unknown][], edited: string): void {
  try {
    const { written } = splitFrontMatter(edited);
    if ([...new Map(edits)].every(([key, value]) => Object.hasOwn(written, key) === (value !== null))) return;
  } catch (caught) {
    const { message, fix } = asFault(caught);
    throw new Refusal(400, `The site would not build: ${message}`, fix);
  }
  throw new Refusal(409, "The post's front matter cannot be edited as it is written.", 'Edit the file itself.');
}

/**
 * Returns the edits that set one key. The key is set under the spelling or synonym that the file already uses. Every
 * other key that would replace its value or be merged into it is removed (a null value).
 */
function editsFor(key: string, value: unknown, written: Data): [key: string, value: unknown][] {
  const spelled = (names: readonly string[]): string[] =>
    names.flatMap((name) => Object.keys(written).filter((one) => usualSpelling(one) === name));
  // Other tools use `published` either for the date or as the opposite of `draft`.
  const published = Object.groupBy(spelled(['published']), (one) => (isDateLike(written[one]) ? 'date' : 'draft'));

  const [name = key, ...twins] = [
    ...spelled([key, ...(SYNONYMS[key] ?? [])]),
    ...((key === 'date' && published.date) || []),
  ];
  const others = [...twins, ...spelled(JOINED[key] ?? []), ...((key === 'draft' && published.draft) || [])];
  const groups = key === 'tags' ? spelled(['taxonomies']) : [];
  return [
    [name, value],
    ...others.map((other): [string, null] => [other, null]),
    ...groups.map((group): [string, unknown] => [group, withoutTags(written[group])]),
  ];
}

/** Removes the taxonomies that count as tags from a `taxonomies` table. Returns null if none is left. */
function withoutTags(taxonomies: unknown): unknown {
  if (!isGroup(taxonomies)) return taxonomies;
  const rest = Object.entries(taxonomies).filter(([name]) => !TAXONOMIES.includes(name));
  return rest.length > 0 ? Object.fromEntries(rest) : null;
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

  const lineAt = (offset: number): number => source.slice(0, offset).split('\n').length - 1;
  const indent = /^ */.exec(head[lineAt(map?.range?.[0] ?? 0)] ?? '')?.[0] ?? '';
  const written =
    value === null
      ? []
      : stringify({ [key]: value }, { lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true })
          .trimEnd()
          .split('\n');
  const lines = written.map((line) => indent + line);
  const pair = map?.items.find((item) => isScalar(item.key) && item.key.value === key);
  if (!pair) return [...head, ...lines];

  const end = Math.max(pair.key.range[1], pair.value?.range[1] ?? 0);
  const [first, last] = [lineAt(pair.key.range[0]), lineAt(source.slice(0, end).trimEnd().length)];
  // A comment after a one-line value is kept after the new value.
  const remark = first === last && lines.length === 1 ? (/^[ \t]+#.*/.exec(source.slice(end))?.[0] ?? '') : '';
  return head.toSpliced(first, last - first + 1, ...lines.map((line) => line + remark));
}

/** Sets or, for null, removes a top-level key in the lines of TOML front matter. */
function setInToml(head: string[], key: string, value: unknown): string[] {
  const statements = tomlStatements(head);
  const firstTable = statements.findIndex(({ isTable }) => isTable);
  const own = statements.findIndex((statement) => statement.key === key);
  const lines =
    value === null ? [] : [`${key} = ${tomlValue(value)}${tomlRemark(statements[own]?.lines.at(-1) ?? '')}`];
  // The key must come before the first `[table]` header, or it would belong to that table.
  const place = Math.min(...[own, firstTable, statements.length].filter((index) => index >= 0));
  const kept = statements.map((statement) => (statement.key === key ? [] : statement.lines));
  return kept.toSpliced(place, 0, lines).flat();
}

/**
 * Splits TOML lines into statements, each with the top-level key that it belongs to. A statement ends at the first line
 * break outside any string, array or inline table.
 */
function tomlStatements(head: string[]): { lines: string[]; key?: string; isTable: boolean }[] {
  const source = `${head.join('\n')}\n`;
  const statements = [];
  let [start, depth] = [0, 0];
  let table: string | undefined;
  for (const { 0: token, index } of source.matchAll(new RegExp(`${TOML_TEXT.source}|[[\\]{}\\n]`, 'g'))) {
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
function tomlRemark(line: string): string {
  return /^(?:[^"'#]|"(?:\\.|[^"\\])*"|'[^']*')*?([ \t]*#.*)$/.exec(line)?.[1] ?? '';
}

/** Formats a value as inline TOML, so that a nested object needs no `[table]` header. */
function tomlValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.filter(isSet).map(tomlValue).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return stringifyToml({ a: value }).slice('a = '.length).trim();
  const pairs = Object.entries(value).filter(([, member]) => isSet(member));
  return `{ ${pairs.map(([name, member]) => `${/^[\w-]+$/.test(name) ? name : tomlValue(name)} = ${tomlValue(member)}`).join(', ')} }`;
}

/** Returns whether a value can be written as TOML, which has no null. */
function isSet(value: unknown): boolean {
  return value !== null && value !== undefined;
}
