import { TomlDate } from 'smol-toml';
import { createAliasLimitError, createNestingError, MAX_ALIAS_EXPANSION, MAX_NESTING_DEPTH } from './limits.ts';
import type { FrontMatterData } from './plain-values.ts';

/**
 * Copies parsed YAML or TOML into plain JSON values, with every YAML alias expanded. Throws if the copy is nested too
 * deeply, or outgrows the source text by more than the limit (a "billion laughs" document). Errors are reported at
 * `line`.
 */
export function toJsonData(parsed: object, sourceLength: number, line: number): FrontMatterData {
  let remainingSize = sourceLength + MAX_ALIAS_EXPANSION;

  function copy(value: unknown, depth: number, key = ''): unknown {
    // A string counts as its length and any other value as 1, so that every copy uses up some of the limit.
    remainingSize -= key.length + (typeof value === 'string' ? Math.max(value.length, 1) : 1);
    if (remainingSize < 0)
      throw createAliasLimitError(`${MAX_ALIAS_EXPANSION.toLocaleString('en')} added characters`, line);
    // A TomlDate is serialized with the offset that it was written with, or with none.
    if (value instanceof TomlDate) return value.toJSON();
    if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
    if (Object.is(value, -0)) return 0;
    if (typeof value !== 'object' || value === null) return value;
    if (depth > MAX_NESTING_DEPTH) throw createNestingError(line);
    if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copy(item, depth + 1, name)]));
  }

  return copy(parsed, 0) as FrontMatterData;
}
