import { holdsText } from './keys.ts';
import type { Data } from './yaml-values.ts';

// A fast parser for the simple YAML that most front matter is: keys with strings or lists of strings. The full YAML
// parser would add about a third to the time that a post's Markdown takes.

const ENTRY = /^([A-Za-z][\w-]{0,63}):(?: +(.*))?$/;
const ITEM = /^( *)- +(.*)$/;
/** Matches whitespace other than a space or a newline, and control or other invisible characters. */
const UNUSUAL = /[^\S \n]|[^\n\P{C}]/u;
const QUOTED = /^"([^"\\]*)"$|^'([^']*)'$/;
/** Matches an unquoted value that starts with a letter, a digit or a slash, and has no key or comment in it. */
const PLAIN = /^[\p{L}\p{N}/](?!.*(?:: |:$| #))/u;
const NULL = /^(null|Null|NULL)$/;
/** Matches every `PLAIN_SCALAR` that YAML reads as a number or a boolean (YAML 1.2, section 10.3.2), and a few more. */
const NO_WORD = /^(true|false|[\d.]+(e[+-]?\d+)?|0[xo][\da-f]+)$/i;

/**
 * Parses simple YAML with the same result as `parseYaml`. Returns undefined for anything else, so that the caller uses
 * the full parser.
 */
export function readPlainYaml(lines: string[]): Data | undefined {
  const entries = new Map<string, unknown>();
  let list: { key: string; indent?: string; items: unknown[] } | undefined;
  for (const line of lines) {
    if (line.length > 1000 || UNUSUAL.test(line)) return undefined;
    const [, indent, item] = ITEM.exec(line.trimEnd()) ?? [];
    if (list && item !== undefined) {
      list.indent ??= indent;
      const value = scalarOf(item, list.key);
      if (indent !== list.indent || value === undefined) return undefined;
      list.items.push(value);
      entries.set(list.key, list.items);
      continue;
    }
    const [, key, written] = ENTRY.exec(line.trimEnd()) ?? [];
    if (!key || entries.has(key) || NULL.test(key) || NO_WORD.test(key)) return undefined;
    const value = written === undefined ? null : scalarOrListOf(written, key);
    if (value === undefined) return undefined;
    entries.set(key, value);
    list = written === undefined ? { key, items: [] } : undefined;
  }
  return Object.fromEntries(entries);
}

function scalarOrListOf(written: string, key: string): unknown {
  const [, inside] = /^\[([^[\]{}]*)\]$/.exec(written) ?? [];
  if (inside === undefined) return scalarOf(written, key);
  const items = inside.trim() === '' ? [] : inside.split(',').map((item) => scalarOf(item.trim(), key));
  return items.includes(undefined) ? undefined : items;
}

/** Returns undefined for a value that needs the full parser. */
function scalarOf(written: string, key: string): string | boolean | undefined {
  const [, double, single] = QUOTED.exec(written) ?? [];
  if ((double ?? single) !== undefined) return double ?? single;
  if (!PLAIN.test(written) || NULL.test(written)) return undefined;
  if (holdsText(key) || !NO_WORD.test(written)) return written;
  return written === 'true' || written === 'false' ? written === 'true' : undefined;
}
