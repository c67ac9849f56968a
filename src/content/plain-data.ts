import { TomlDate } from 'smol-toml';
import { DEEPEST_NESTING, MOST_ADDED_BY_ALIASES, nestedTooDeeply, pastAliasLimit } from './limits.ts';
import type { Data } from './yaml-values.ts';

/** A copy that JSON can hold, with every alias written out. `length` is that of the text it was parsed from. */
export function plainData(parsed: object, length: number, line: number): Data {
  let room = length + MOST_ADDED_BY_ALIASES;

  function copy(value: unknown, depth: number, key = ''): unknown {
    room -= key.length + (typeof value === 'string' ? Math.max(value.length, 1) : 1);
    if (room < 0) throw pastAliasLimit(`${MOST_ADDED_BY_ALIASES.toLocaleString('en')} added characters`, line);
    // A TomlDate prints with its own offset, or with none.
    if (value instanceof TomlDate) return value.toJSON();
    if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
    if (Object.is(value, -0)) return 0;
    if (typeof value !== 'object' || value === null) return value;
    if (depth > DEEPEST_NESTING) throw nestedTooDeeply(line);
    if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copy(item, depth + 1, name)]));
  }

  return copy(parsed, 0) as Data;
}
