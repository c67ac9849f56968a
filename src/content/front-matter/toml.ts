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

/** Parses TOML front matter into JSON values. `firstLine` is the line of the file on which `source` starts. */
export function parseToml(source: string, firstLine: number): FrontMatterData {
  const data = parseTable(source, firstLine);
  // Text keys such as `title` must keep the spelling of a value like 1.10, which the parser discards. So the source is
  // parsed a second time, with its numbers, dates and booleans in quotes.
  const quoted = source.replace(TOKEN, (token, word = '', endOfKey) =>
    !endOfKey && /^([\d+-]|true$|false$)/.test(word) ? `"${word}"` : token,
  );
  if (quoted === source) return data;
  const dataAsText = parseTable(quoted, firstLine);
  return Object.fromEntries(Object.keys(data).map((key) => [key, isTextKey(key) ? dataAsText[key] : data[key]]));
}

function parseTable(source: string, firstLine: number): FrontMatterData {
  try {
    const table = parse(source, { maxDepth: MAX_NESTING_DEPTH, integersAsBigInt: 'asNeeded' });
    return toJsonData(table, source.length, firstLine + 1);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const line = firstLine + error.line - 1;
    const cause = error.message.replace(/^Invalid TOML document: |\n[\s\S]*/g, '');
    if (cause.includes('excessively nested')) throw createNestingError(line);
    const fix = 'Write each line as `key = "value"`, with quotes around text.';
    throw new UserError(`The front matter is not valid TOML: ${cause}.`, fix, { line });
  }
}
