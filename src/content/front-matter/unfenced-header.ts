import { type FrontMatterData, isMapping } from './plain-values.ts';
import type { FrontMatter } from './split.ts';

/** Matches a JSON object at the start of a file, up to the first `}` on a line of its own. */
export const JSON_FRONT_MATTER = /^\{\n\s*"[\s\S]*?\n\}(?=\n|$)/;
/** Matches `Key: value`, and captures both. */
const HEADER_LINE = /^([\w-]+):(?:\s+(.*))?$/;

/**
 * Returns the keys that may hide a file: its front matter or, if it has none, the header that another tool would read
 * from its first lines. Pelican writes `Key: value` lines without fences, Hexo may leave out the opening fence, and Hugo
 * accepts a bare JSON object. Tentpost shows such a header as text, and reads it only so as not to publish a hidden post.
 */
export function readHeaderKeys({ data, body, bodyOffset }: FrontMatter): FrontMatterData {
  return bodyOffset > 0 ? data : (parseJsonHeader(body) ?? parseKeyLines(body));
}

function parseJsonHeader(text: string): FrontMatterData | undefined {
  const [json] = JSON_FRONT_MATTER.exec(text) ?? [];
  try {
    const data: unknown = json && JSON.parse(json);
    return isMapping(data) ? data : undefined;
  } catch {
    return undefined;
  }
}

/** Reads the lines up to the first blank line or fence. They count as a header only if they give a title or a date. */
function parseKeyLines(text: string): FrontMatterData {
  const [block = ''] = text.trimStart().split(/\n(?:[ \t]*|-{3,}[ \t]*)\n/, 1);
  const matches = block.split('\n').map((line) => HEADER_LINE.exec(line.trimEnd()));
  if (!matches[0] || !matches.some((match) => /^(title|date)$/i.test(match?.[1] ?? ''))) return {};
  return Object.fromEntries(
    matches.flatMap((match) => (match ? [[match[1], (match[2] ?? '').replace(/^(["'])(.*)\1$/, '$2')]] : [])),
  );
}
