import { parse, TomlError } from 'smol-toml';
import { Fault } from '../model/problem.ts';
import { holdsText } from './keys.ts';
import { DEEPEST_NESTING, nestedTooDeeply } from './limits.ts';
import { plainData } from './plain-data.ts';
import type { Data } from './yaml-values.ts';

/** Matches a TOML string of any kind or a comment, so that a scan can skip what is inside them. */
export const TOML_TEXT = /"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\[\s\S]|[^"\\])*"|'[^']*'|#[^\n]*/;
/** Matches an unquoted key or value. The second group is set if `=` or `.` follows, which makes the word a key. */
const BARE_WORD = /([\w+.:-]+(?: \d\d:[\w+.:-]+)?)([ \t]*[=.])?/;
const TOKEN = new RegExp(`${TOML_TEXT.source}|${BARE_WORD.source}`, 'g');

/** Parses TOML front matter into JSON values. `firstLine` is the line of the file on which `source` starts. */
export function readToml(source: string, firstLine: number): Data {
  const data = parsed(source, firstLine);
  // Text keys such as `title` must keep the spelling of a value like 1.10, which the parser discards. So the source is
  // parsed a second time, with its numbers, dates and booleans in quotes.
  const quoted = source.replace(TOKEN, (token, word = '', endOfKey) =>
    !endOfKey && /^([\d+-]|true$|false$)/.test(word) ? `"${word}"` : token,
  );
  if (quoted === source) return data;
  const spelled = parsed(quoted, firstLine);
  return Object.fromEntries(Object.keys(data).map((key) => [key, holdsText(key) ? spelled[key] : data[key]]));
}

function parsed(source: string, firstLine: number): Data {
  try {
    const table = parse(source, { maxDepth: DEEPEST_NESTING, integersAsBigInt: 'asNeeded' });
    return plainData(table, source.length, firstLine + 1);
  } catch (caught) {
    if (!(caught instanceof TomlError)) throw caught;
    const line = firstLine + caught.line - 1;
    const cause = caught.message.replace(/^Invalid TOML document: |\n[\s\S]*/g, '');
    if (cause.includes('excessively nested')) throw nestedTooDeeply(line);
    const fix = 'Write each line as `key = "value"`, with quotes around text.';
    throw new Fault(`The front matter is not valid TOML: ${cause}.`, fix, { line });
  }
}
