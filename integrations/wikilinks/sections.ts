import { slug } from 'github-slugger';
import { removeComments, replaceTokens, scanNote } from './scan.ts';

// Finds the part of a note that follows the `#` in a link: a heading with its section, or a block with a `^block-id`.

export interface NotePart {
  /** The id that the part has on the note's page. */
  id: string;
  markdown: string;
}

interface NoteHeading {
  level: number;
  text: string;
  id: string;
  start: number;
}

/** Captures the `#` marks and the text of a heading, or else the text and the underline of one. */
const HEADING = /^ {0,3}(#{1,6})[ \t]+(.*)|^(?<=(?<![\s\S])|\n\n)(\S.*)\n(=+|-+)[ \t]*$/gm;
/** Matches the attributes at the end of a heading, such as `{#id .wide}` or `{: .wide}`. */
const ATTRIBUTE_LIST = /\{(?::| *[#.])[^{}]*\}$/;
/** Captures the `#id` among the attributes at the end of a heading. */
const CUSTOM_ID = /\{:?(?:[^{}]* )?#([^\s{}]+)[^{}]*\}$/;
/** Matches a footnote's definition with its indented lines, and captures its `[^label]`. */
const FOOTNOTE_DEFINITION = /^(\[\^[^\s[\]]+\]):.*(?:\n+(?: {4}|\t).*|\n(?!\[\^|#).+)*/gm;

/** `name` is a heading's text, a chain of them such as `A#B`, or `^id`. An empty name means the whole note. */
export function findNotePart(source: string, name: string): NotePart | undefined {
  const markdown = removeComments(source);
  if (name === '') return { id: '', markdown };
  return name.startsWith('^') ? findBlock(markdown, name) : findSection(markdown, name.split('#'));
}

/** Returns a part of a note followed by the footnotes that it refers to and that are defined elsewhere in the note. */
export function appendFootnotes(part: string, note: string): string {
  if (!part.includes('[^')) return part;
  const definitions = [...removeComments(note).matchAll(FOOTNOTE_DEFINITION)]
    .filter(([, label = '']) => part.includes(label) && !`\n${part}`.includes(`\n${label}:`))
    .map(([definition]) => definition);
  return [part, ...definitions].join('\n\n');
}

/** Obsidian drops punctuation when it writes a link to a heading, so headings are compared without it. */
function foldHeading(text: string): string {
  return text
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s\p{P}|^`=]/gu, '');
}

function findSection(markdown: string, chain: string[]): NotePart | undefined {
  const headings = listHeadings(markdown);
  let heading: NoteHeading | undefined;
  for (const name of chain) {
    const after = heading?.start ?? -1;
    heading = headings.find(
      ({ text, id, start }) => start > after && (id === name || foldHeading(text) === foldHeading(name)),
    );
    if (!heading) return undefined;
  }
  if (!heading) return undefined;
  const { id, start, level } = heading;
  const next = headings.find((other) => other.start > start && other.level <= level);
  return { id, markdown: markdown.slice(start, next?.start) };
}

function listHeadings(markdown: string): NoteHeading[] {
  const withoutCode = replaceTokens(markdown, ({ kind, text }) => (kind === 'fence' ? text.replace(/./g, ' ') : text));
  const counts = new Map<string, number>();
  return [...withoutCode.matchAll(HEADING)].map(
    ({ 1: marks, 2: markedText, 3: underlinedText = '', 4: underline, index }) => {
      // A heading's closing `#` marks, or a `^block-id` at its end, are no part of its text.
      const written = (markedText ?? underlinedText).trim().replace(/ (?:#+|\^[A-Za-z\d-]+)$/, '');
      const text = toShownText(written.replace(ATTRIBUTE_LIST, ''));
      // The build numbers the ids of headings that have the same text, as GitHub does.
      const plainId = slug(text) || 'section';
      const count = counts.get(plainId) ?? 0;
      counts.set(plainId, count + 1);
      const id = CUSTOM_ID.exec(written)?.[1] ?? (count > 0 ? `${plainId}-${count}` : plainId);
      return { level: marks?.length ?? (underline?.startsWith('=') ? 1 : 2), text, id, start: index };
    },
  );
}

/** Removes the markup of links, HTML tags and emphasis, as far as it would change the heading's id. */
function toShownText(markdown: string): string {
  return markdown
    .replace(/\[\[(?:[^[\]|]*\|)?([^[\]]*)\]\]/g, '$1')
    .replace(/!\[[^[\]]*\]\([^()]*\)|(?<=\])\([^()]*\)|(?<!`)<\/?[a-z][^<>]*>/gi, '')
    .replace(/\b_+([^_]+)_+\b/g, '$1')
    .replaceAll('&amp;', '&')
    .trim();
}

/** The block is the list item or paragraph that ends in the id, or the block above an id that stands alone. */
function findBlock(markdown: string, name: string): NotePart | undefined {
  const marker = scanNote(markdown).find(
    ({ kind, text }) => kind === 'blockId' && text.trim().toLowerCase() === name.toLowerCase(),
  );
  if (!marker) return undefined;
  const before = markdown.slice(0, marker.start);
  const listItem = /^[ \t]*((?:[-+*]|\d+[.)])[ \t].*)/.exec(before.slice(before.lastIndexOf('\n') + 1))?.[1];
  return {
    id: marker.text.trim(),
    markdown:
      listItem ??
      before
        .trimEnd()
        .split(/\n[ \t]*\n/)
        .at(-1) ??
      '',
  };
}
