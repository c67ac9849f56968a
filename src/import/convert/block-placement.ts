// A template tag can put a block of code anywhere, but Markdown needs each line of it indented as the list item or
// quotation that holds it.

/** Matches a line's indentation with its list marker, if it has one. */
const LINE_START = /^[ \t]*((?:[-*+]|\d{1,9}[.)])[ \t]{1,4})?/;
/** How much of the text before a block is searched for the list item that holds it. */
const MAX_LOOKBACK = 20_000;

/** Returns the text `before`, followed by a block on lines of its own within the current list item or quotation. */
export function appendBlock(before: string, block: string): string {
  const lines = before.slice(-MAX_LOOKBACK).split('\n');
  const line = lines.pop() ?? '';
  // Each line of the block repeats the `>` marks of a quotation, or else the indentation of the list item.
  const prefix = /^[ \t]*(>[ \t]?)+/.exec(line)?.[0] ?? ' '.repeat(findItemIndent(line, lines));
  const indented = block.replaceAll('\n', `\n${prefix}`);
  // The block starts on the current line if that has only indentation, `>` marks or a list marker so far.
  if (/^[\s>]*$/.test(line)) return before.slice(0, before.length - line.length) + prefix + indented;
  return LINE_START.exec(line)?.[0] === line ? before + indented : `${before}\n${prefix}${indented}`;
}

/** Returns the indentation of the content of the list item that a line belongs to, or 0 if it is in none. */
function findItemIndent(line: string, earlierLines: string[]): number {
  const previous = earlierLines.at(-1) ?? '';
  // A line that is not indented continues the paragraph directly above it.
  const isContinuation = measureStart(line).width === 0 && previous.trim() !== '';
  const own = measureStart(isContinuation ? previous : line);
  if (own.hasMarker) return own.width;
  for (const earlier of earlierLines.filter((text) => text.trim()).reverse()) {
    const { width, hasMarker } = measureStart(earlier);
    if (hasMarker && width <= own.width) return width;
    if (width === 0) break;
  }
  return 0;
}

function measureStart(line: string): { width: number; hasMarker: boolean } {
  const [start = '', marker] = LINE_START.exec(line) ?? [];
  return { width: start.replaceAll('\t', '    ').length, hasMarker: marker !== undefined };
}

/** Removes the indentation that all lines of a text share. */
export function removeIndent(text: string): string {
  const widths = (text.match(/^[ \t]*(?=\S)/gm) ?? []).map((indent) => indent.length);
  const shared = widths.reduce((least, width) => Math.min(least, width), widths[0] ?? 0);
  return text.replace(new RegExp(`^[ \\t]{0,${shared}}`, 'gm'), '');
}
