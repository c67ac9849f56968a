import { parse, TomlError } from 'smol-toml';
import { UserError } from '../../model/problem.ts';
import { toJsonData } from './json-data.ts';
import { isTextKey } from './keys.ts';
import { createNestingError, MAX_NESTING_DEPTH } from './limits.ts';
import type { FrontMatterData } from './plain-values.ts';

/** Matches a TOML string of any kind or a comment, so that a scan can skip what is inside them. */
export const TOML_STRING_OR_COMMENT =
  /"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\[\s\S]|[^"\\])*"|'[^']*'|#[^\n]*/;
/** Matches an unquoted key or value. The second group is set if `=` or `.` follows, which makes the word a key. */
const BARE_WORD = /([\w+.:-]+(?: \d\d:[\w+.:-]+)?)([ \t]*[=.])?/;
const TOKEN = new RegExp(`${TOML_STRING_OR_COMMENT.source}|${BARE_WORD.source}`, 'g');
/** Matches a bare word that is a number, a date or a boolean. */
const NON_TEXT_VALUE = /^([\d+-]|true$|false$)/;

/**
 * Parses TOML front matter into JSON values. `source` starts right after the opening `+++`, which is on line
 * `fenceLine` of the file.
 */
export function parseToml(source: string, fenceLine: number): FrontMatterData {
  const data = parseTable(source, fenceLine);
  // Text keys such as `title` must keep the spelling of a value like 1.10, which the parser discards. So the source is
  // parsed a second time, with its numbers, dates and booleans in quotes.
  const quoted = source.replace(TOKEN, (token, word = '', endOfKey) =>
    !endOfKey && NON_TEXT_VALUE.test(word) ? `"${word}"` : token,
  );
  if (quoted === source) return data;
  const dataAsText = parseTable(quoted, fenceLine);
  return Object.fromEntries(Object.keys(data).map((key) => [key, isTextKey(key) ? dataAsText[key] : data[key]]));
}

function parseTable(source: string, fenceLine: number): FrontMatterData {
  try {
    const table = parse(source, { maxDepth: MAX_NESTING_DEPTH, integersAsBigInt: 'asNeeded' });
    const firstKeyLine = fenceLine + 1;
    return toJsonData(table, source.length, firstKeyLine);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The parser counts lines from 1, and its first line is the fence's.
    const line = fenceLine + error.line - 1;
    // The parser's prefix is removed, and so is the excerpt of the source below its first line.
    const cause = error.message.replace(/^Invalid TOML document: |\n[\s\S]*/g, '');
    if (cause.includes('excessively nested')) throw createNestingError(line);
    const fix = 'Write each line as `key = "value"`, with quotes around text.';
    throw new UserError(`The front matter is not valid TOML: ${cause}.`, fix, { line });
  }
}
