import { isTextKey } from './keys.ts';
import type { FrontMatterData } from './plain-values.ts';

// A fast parser for the simple YAML that most front matter is: keys with strings or lists of strings. The full YAML
// parser would add about a third to the time that a post's Markdown takes.

/** A longer line is left to the full parser. */
const MAX_LINE_LENGTH = 1000;
/** Matches `key: value` or `key:`. Captures the key and the value. */
const KEY_LINE = /^([A-Za-z][\w-]{0,63}):(?: +(.*))?$/;
/** Matches `- item`. Captures the indentation and the item. */
const LIST_ITEM_LINE = /^( *)- +(.*)$/;
/** Matches whitespace other than a space or a newline, and control or other invisible characters. */
const UNUSUAL_CHARACTER = /[^\S \n]|[^\n\P{C}]/u;
/** Matches a list on one line, such as `[a, b]`, with nothing nested. Captures what is inside the brackets. */
const FLOW_LIST = /^\[([^[\]{}]*)\]$/;
/** Matches a string without escapes. Captures its content in the first group if double-quoted, or else the second. */
const QUOTED_SCALAR = /^"([^"\\]*)"$|^'([^']*)'$/;
/** Matches an unquoted value that starts with a letter, a digit or a slash, and has no key or comment in it. */
const PLAIN_SCALAR = /^[\p{L}\p{N}/](?!.*(?:: |:$| #))/u;
const NULL = /^(null|Null|NULL)$/;
/** Matches every `PLAIN_SCALAR` that YAML reads as a number or a boolean (YAML 1.2, section 10.3.2), and a few more. */
const NUMBER_OR_BOOLEAN = /^(true|false|[\d.]+(e[+-]?\d+)?|0[xo][\da-f]+)$/i;

/**
 * Parses simple YAML with the same result as `parseYaml`. Returns undefined for anything else, so that the caller uses
 * the full parser.
 */
export function parseSimpleYaml(lines: string[]): FrontMatterData | undefined {
  const entries = new Map<string, unknown>();
  /** The list that the next `- item` line belongs to, after a key without a value. */
  let list: { key: string; indent?: string; items: unknown[] } | undefined;
  for (const line of lines) {
    if (line.length > MAX_LINE_LENGTH || UNUSUAL_CHARACTER.test(line)) return undefined;
    const [, indent, item] = LIST_ITEM_LINE.exec(line.trimEnd()) ?? [];
    if (list && item !== undefined) {
      list.indent ??= indent;
      const value = parseScalar(item, list.key);
      if (indent !== list.indent || value === undefined) return undefined;
      list.items.push(value);
      entries.set(list.key, list.items);
      continue;
    }
    const [, key, rawValue] = KEY_LINE.exec(line.trimEnd()) ?? [];
    if (!key || entries.has(key) || NULL.test(key) || NUMBER_OR_BOOLEAN.test(key)) return undefined;
    const value = rawValue === undefined ? null : parseScalarOrList(rawValue, key);
    if (value === undefined) return undefined;
    entries.set(key, value);
    list = rawValue === undefined ? { key, items: [] } : undefined;
  }
  return Object.fromEntries(entries);
}

function parseScalarOrList(rawValue: string, key: string): unknown {
  const [, inside] = FLOW_LIST.exec(rawValue) ?? [];
  if (inside === undefined) return parseScalar(rawValue, key);
  const items = inside.trim() === '' ? [] : inside.split(',').map((item) => parseScalar(item.trim(), key));
  return items.includes(undefined) ? undefined : items;
}

/** Returns undefined for a value that needs the full parser. */
function parseScalar(rawValue: string, key: string): string | boolean | undefined {
  const [, doubleQuoted, singleQuoted] = QUOTED_SCALAR.exec(rawValue) ?? [];
  const quoted = doubleQuoted ?? singleQuoted;
  if (quoted !== undefined) return quoted;
  if (!PLAIN_SCALAR.test(rawValue) || NULL.test(rawValue)) return undefined;
  if (isTextKey(key) || !NUMBER_OR_BOOLEAN.test(rawValue)) return rawValue;
  if (rawValue === 'true') return true;
  if (rawValue === 'false') return false;
  return undefined;
}
