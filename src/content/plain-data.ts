import { TomlDate } from 'smol-toml';
import { DEEPEST_NESTING, MOST_ADDED_BY_ALIASES, nestedTooDeeply, pastAliasLimit } from './limits.ts';
import type { Data } from './yaml-values.ts';

/**
 * Copies parsed YAML or TOML into plain JSON values, with every YAML alias expanded. Throws if the copy is nested too
 * deeply, or outgrows the source text by more than the limit (a "billion laughs" document). Errors are reported at
 * `line`.
 */
export function plainData(parsed: object, length: number, line: number): Data {
  let room = length + MOST_ADDED_BY_ALIASES;

  function copy(value: unknown, depth: number, key = ''): unknown {
    room -= key.length + (typeof value === 'string' ? Math.max(value.length, 1) : 1);
    if (room < 0) throw pastAliasLimit(`${MOST_ADDED_BY_ALIASES.toLocaleString('en')} added characters`, line);
    // A TomlDate is serialized with the offset that it was written with, or with none.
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
