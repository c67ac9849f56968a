// Finds Obsidian's syntax in Markdown, and passes over code, formulas, HTML tags, URLs and shortcodes. The text is read
// from left to right, so a backtick in a comment starts no code, and `%%` in code starts no comment.

export interface NoteToken {
  /**
   * `destination` is the `](URL` of a Markdown link or image, `highlight` is one `==`, `fence` is a fenced code block,
   * `footnote` is a `[^label]`, `more` is the `<!--more-->` that ends an excerpt, and `verbatim` is any
   * other text that holds none of Obsidian's syntax.
   */
  kind: 'comment' | 'wikilink' | 'destination' | 'highlight' | 'blockId' | 'footnote' | 'more' | 'fence' | 'verbatim';
  text: string;
  start: number;
}

/** Matches any character that does not end a paragraph: not the newline before a blank line, fence, heading or item. */
const IN_PARAGRAPH = String.raw`(?:[^\n]|\n(?![ \t>]*(?:\n|\x60{3}|~{3}|%%|(?:#{1,6}|[-+*]|\d+[.)])[ \t])))`;

const PATTERNS: Record<NoteToken['kind'], string> = {
  fence: String.raw`^(?<markers>(?:[ \t>]|(?:[-+*]|\d+[.)])[ \t])*)(?<marks>\x60{3,}(?=[^\x60\n]*$)|~{3,}).*`,
  // As in Obsidian's editor, a comment that is never closed runs to the end of the note. The build removes
  // kramdown's comments too, but could not once an embedded section had cut one in two.
  comment: String.raw`%%[^]*?(?:%%|(?![^]))|\{::comment *\}(?:(?!\{::comment)[^])*?\{:/(?:comment)?\}`,
  // This is `[[name]]` or the embed `![[name]]`, unless a `(URL)` follows and makes it a Markdown link's text.
  wikilink: String.raw`!?\[\[(?:[^[\]\n]|\[[^[\]\n]*\])+\]\](?!\([^\s()]*\))`,
  destination: String.raw`\]\((?:<[^<>\n]*>|(?:[^\s()%]|%(?!%)|\([^\s()]*\))+(?=[\s)]))`,
  highlight: '(?<!=)==(?!=)',
  // This is Obsidian's `^name` at the end of a line, by which a link can point at that block.
  blockId: String.raw`(?<=^|\s|\]\])\^[A-Za-z\d-]+[ \t]*$`,
  footnote: String.raw`\[\^[^\s[\]%]+\](?!\()`,
  more: '<!-- *more *-->',
  // In order: a backslash escape, inline code, a shortcode, an element of code, an HTML tag, a URL and a formula.
  verbatim: [
    String.raw`\\[!-/:-@[-\x60{-~]`,
    String.raw`(?<!\x60)(?<ticks>\x60+)(?!\x60)${IN_PARAGRAPH}*?(?<!\x60)\k<ticks>(?!\x60)`,
    String.raw`\{\{[<%](?:(?!\{\{)[^])*?[>%]\}\}`,
    String.raw`<(?<element>pre|code|script|style)\b[^<>]*>(?:(?!<\k<element>\b)[^])*?</\k<element>>`,
    String.raw`</?[A-Za-z](?:[^<>%\n]|%(?!%))*>`,
    String.raw`https?://(?:[^\s<>[\]()%\x60]|%(?!%))*[^\s<>[\]()%\x60=]`,
    // A formula with a comment in it is not passed over, because the dollars may only be prices.
    String.raw`\$\$(?:(?!%%)${IN_PARAGRAPH})*?\$\$|\$(?![\s\d])(?:(?!%%)[^$\n\x60])*?[^\s$%\x60]\$(?!\d)`,
  ].join('|'),
};
const INDENTED = /^(?: {4}|\t)/;
const KINDS = Object.keys(PATTERNS) as NoteToken['kind'][];
const TOKEN = KINDS.map((kind) => `(?<${kind}>${PATTERNS[kind]})`).join('|');

export function scanNote(markdown: string): NoteToken[] {
  const tokens: NoteToken[] = [];
  const pattern = new RegExp(TOKEN, 'gm');
  for (let match = pattern.exec(markdown); match; match = pattern.exec(markdown)) {
    const { groups = {}, index: start } = match;
    const kind = KINDS.find((name) => groups[name] !== undefined) ?? 'verbatim';
    if (kind === 'fence')
      pattern.lastIndex = findFenceEnd(markdown, pattern.lastIndex, groups.markers ?? '', groups.marks ?? '');
    tokens.push({ kind, start, text: markdown.slice(start, pattern.lastIndex) });
  }
  return tokens;
}

/** Returns where a code block ends: at its closing fence, or with the quote or list item that it is in. */
function findFenceEnd(markdown: string, offset: number, markers: string, marks: string): number {
  const closingFence = String.raw`\n[ \t>]{0,${markers.length + 3}}${marks}${marks[0]}*[ \t]*$`;
  const isInListItem = /[^\s>]|^\s{2}|^\t/.test(markers);
  const containerEnd = markers.includes('>')
    ? String.raw`|(?=\n(?![ \t]*>))`
    : isInListItem
      ? String.raw`|(?=\n\S)`
      : '';
  const end = new RegExp(closingFence + containerEnd, 'gm');
  end.lastIndex = offset;
  return end.exec(markdown) ? end.lastIndex : markdown.length;
}

/** Replaces each token with what `replace` returns for it. */
export function replaceTokens(
  markdown: string,
  replace: (token: NoteToken, index: number, tokens: NoteToken[]) => string,
): string {
  let offset = 0;
  const pieces = scanNote(markdown).map((token, index, tokens) => {
    const textBefore = markdown.slice(offset, token.start);
    offset = token.start + token.text.length;
    return textBefore + replace(token, index, tokens);
  });
  return pieces.join('') + markdown.slice(offset);
}

/** Removes the comments. One that is a block of its own leaves its lines empty, so later lines keep their numbers. */
export function removeComments(markdown: string, onUnclosed?: (offset: number) => void): string {
  if (!/%%|\{::comment/.test(markdown)) return markdown;
  return replaceTokens(markdown, ({ kind, text, start }) => {
    if (kind !== 'comment') return text;
    if (text.startsWith('%%') && !text.slice('%%'.length).endsWith('%%')) onUnclosed?.(start);
    return start === 0 || markdown.startsWith('\n\n', start - 2) ? text.replace(/[^\n]/g, '') : '';
  });
}

/** Describes one line of a text. */
export interface NoteLine {
  number: number;
  /** Whether it is indented, follows a blank line, and does not continue a list item, footnote or definition. */
  isIndentedCode: boolean;
}

/** Returns a function that finds the line at an offset. The offsets of successive calls must not decrease. */
export function createLineFinder(markdown: string): (offset: number) => NoteLine {
  const lines = markdown.split('\n');
  let number = 0;
  let nextLineStart = 0;
  let canStartCode = true;
  let isInContainer = false;
  return (offset) => {
    while (nextLineStart <= offset) {
      const line = lines[number++] ?? '';
      nextLineStart += line.length + 1;
      if (line.trim() === '') canStartCode = !isInContainer;
      else if (!INDENTED.test(line)) {
        canStartCode = false;
        isInContainer = /^(?:\s|[-+*:]\s|\d+[.)]\s|\[\^|\{\{)/.test(line);
      }
    }
    return { number, isIndentedCode: canStartCode && INDENTED.test(lines[number - 1] ?? '') };
  };
}
