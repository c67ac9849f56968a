import { holdsText } from './keys.ts';
import type { Data } from './yaml-values.ts';

// Most front matter is a few lines of words, and a full YAML parser takes a third as long over it as the post's Markdown.

const ENTRY = /^([A-Za-z][\w-]{0,63}):(?: +(.*))?$/;
const ITEM = /^( *)- +(.*)$/;
const UNUSUAL = /[^\S \n]|[^\n\P{C}]/u;
const QUOTED = /^"([^"\\]*)"$|^'([^']*)'$/;
const PLAIN = /^[\p{L}\p{N}/](?!.*(?:: |:$| #))/u;
const NULL = /^(null|Null|NULL)$/;
/** More than all that YAML reads as a number or a boolean, of what `PLAIN` lets pass. */
const NO_WORD = /^(true|false|[\d.]+(e[+-]?\d+)?|0[xo][\da-f]+)$/i;

/** Reads keys with words or lists of words, just as YAML does. Undefined for any other text. */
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

function scalarOf(written: string, key: string): string | boolean | undefined {
  const [, double, single] = QUOTED.exec(written) ?? [];
  if ((double ?? single) !== undefined) return double ?? single;
  if (!PLAIN.test(written) || NULL.test(written)) return undefined;
  if (holdsText(key) || !NO_WORD.test(written)) return written;
  return written === 'true' || written === 'false' ? written === 'true' : undefined;
}
