import { posix } from 'node:path';
import { escapeHtml } from '../../src/index.ts';
import { createLineFinder, type NoteToken, removeComments, replaceTokens } from './scan.ts';
import { appendFootnotes, findNotePart } from './sections.ts';
import type { Note, VaultFile, VaultIndex } from './vault-index.ts';

// Rewrites a note's Obsidian syntax as ordinary Markdown, whose links and pictures the build then treats like any others.

type NoteText = Pick<Note, 'path' | 'markdown'>;
type Warn = (line: number, cause: string, fix: string) => void;

/** What stays the same while a note is converted along with the notes that it embeds. */
interface Conversion {
  /** The path of the note whose page is being made. */
  hostPath: string;
  vault: VaultIndex;
  /** How many more notes may be embedded. Notes that each embed the next twice would otherwise double without end. */
  embedsLeft: number;
}

/** One text of a conversion. `embedChain` names the embeds that led to it, and is empty for the page's own text. */
interface Passage extends NoteText {
  embedChain: string[];
  /** What is added to the labels of footnotes, since an embedded note may use the same labels as the page. */
  footnoteSuffix: string;
  warn(offset: number, cause: string, fix: string): void;
}

const MAX_EMBEDS = 200;
const PICTURE = /\.(avif|bmp|gif|heic|heif|jpe?g|png|svg|tiff?|webp)$/i;
const AUDIO = /\.(3gp|flac|m4a|mp3|ogg|opus|wav)$/i;
const VIDEO = /\.(mkv|mov|mp4|ogv|webm)$/i;
/** Matches the size at the end of a picture's label, such as `300` or `300x200`. Captures the width and the height. */
const PICTURE_SIZE = /(?:^|\|)\s*(\d+)(?:x(\d+))?\s*$/;
/** Matches a line's start that has only indentation and the markers of quotations and list items. */
const CONTAINER_MARKERS = /^(?:[ \t>]|(?:[-+*]|\d+[.)])[ \t])*$/;

export function convertNote({ path, markdown: source }: NoteText, vault: VaultIndex, warn: Warn): string {
  const markdown = removeComments(source, (offset) => {
    const cause = 'This %% comment is never closed, so the rest of the note is left out.';
    warn(
      createLineFinder(source)(offset).number,
      cause,
      'Close it with %%, or write \\%\\% to show two percent signs.',
    );
  });
  const findLine = createLineFinder(markdown);
  const warnAtOffset: Passage['warn'] = (offset, cause, fix) => warn(findLine(offset).number, cause, fix);
  return convertPassage(
    { path, markdown, embedChain: [], footnoteSuffix: '', warn: warnAtOffset },
    { hostPath: path, vault, embedsLeft: MAX_EMBEDS },
  );
}

function convertPassage(passage: Passage, conversion: Conversion): string {
  const { markdown } = passage;
  const findLine = createLineFinder(markdown);
  let highlightEnd: NoteToken | undefined;
  return replaceTokens(markdown, (token, index, tokens) => {
    const { kind, text, start } = token;
    if (token === highlightEnd) return '</mark>';
    if (kind === 'verbatim' || kind === 'fence' || findLine(start).isIndentedCode) return text;
    if (kind === 'wikilink') return convertWikilink(token, passage, conversion);
    if (kind === 'destination') return convertDestination(text, passage, conversion);
    // An embedded copy of a block gets no id, since a page may show the same block twice.
    if (kind === 'blockId') return passage.embedChain.length > 0 ? '' : `<span id="${text.trim()}"></span>`;
    if (kind === 'footnote') return `${text.slice(0, -1)}${passage.footnoteSuffix}]`;
    // The excerpt of an embedded note must not end that of the page.
    if (kind === 'more' && passage.embedChain.length > 0) return '';
    if (kind !== 'highlight') return text;
    // A `==` opens a highlight if the next one is in the same paragraph, and no space touches either from the inside.
    let endIndex = index + 1;
    while (endIndex < tokens.length && tokens[endIndex]?.kind !== 'highlight') endIndex++;
    const end = tokens[endIndex];
    const highlighted = markdown.slice(start + text.length, end?.start);
    if (!end || !/^\S(.*\S)?$/s.test(highlighted) || /\n[\s>]*\n/.test(highlighted)) return text;
    highlightEnd = end;
    return '<mark>';
  });
}

function convertWikilink(token: NoteToken, passage: Passage, conversion: Conversion): string {
  const isEmbed = token.text.startsWith('!');
  // In a table, the bar before the label is written `\|`.
  const [target = '', ...labels] = token.text.slice(token.text.indexOf('[[') + 2, -2).split(/\\?\|/);
  const [name = '', ...partNames] = target.split('#').map((piece) => piece.trim());
  const partName = partNames.filter(Boolean).join('#');
  const givenLabel = labels.join('|').trim();
  const { vault, hostPath } = conversion;
  const file = name
    ? (vault.findFile(name, passage.path) ?? vault.findByAliasOrTitle(name))
    : vault.findFile(`/${passage.path}`, '');
  // Without a label, `[[Note#Heading]]` reads "Note > Heading". A `^block-id` is shown only if no note is named.
  const defaultLabel = [name, ...partNames.filter((part) => !name || !part.startsWith('^'))]
    .filter(Boolean)
    .join(' > ');
  const label = escapeMarkdown((isEmbed ? givenLabel.replace(PICTURE_SIZE, '') : givenLabel) || defaultLabel);
  if (!label) return token.text;
  if (!file) {
    const cause = `[[${target}]] names nothing that is published, so it is shown as text.`;
    passage.warn(token.start, cause, 'Correct the name, or publish that note or file.');
    return label;
  }

  const url = toRelativeUrl(file.path, hostPath);
  if (!file.note) {
    const fragment = partName && `#${partName.replace(/[\s()<>\\]/g, '')}`;
    return (isEmbed && embedMedia(url, givenLabel)) || `[${label}](${url}${fragment})`;
  }
  // A plain link needs nothing of its target's text.
  const part = isEmbed || partName ? findNotePart(file.note.markdown, partName) : undefined;
  if (partName && !part) {
    const cause = `content/${file.path} has no heading or block "${partName}", so the link leads to its top.`;
    passage.warn(token.start, cause, 'Correct what follows the #.');
  }
  const link = `[${label}](${formatNoteUrl(file, part?.id, hostPath)})`;
  const embedName = `${file.path}#${partName}`;
  const isLoop = passage.embedChain.includes(embedName) || embedName === `${hostPath}#`;
  // A note that is unlisted or has a content warning is not quotable, and is only linked.
  if (!isEmbed || !part || !file.note.isQuotable || isLoop || conversion.embedsLeft-- <= 0) return link;
  // The embedded note gives its own warnings.
  const embedded: Passage = {
    path: file.path,
    markdown: appendFootnotes(part.markdown, file.note.markdown),
    footnoteSuffix: `-embed-${MAX_EMBEDS - conversion.embedsLeft}`,
    embedChain: [...passage.embedChain, embedName],
    warn() {},
  };
  return formatQuotation(token, passage.markdown, link, () => convertPassage(embedded, conversion));
}

/** Sets an embedded note as a quotation that ends with a link to it. In a table or a heading, there is only the link. */
function formatQuotation({ text, start }: NoteToken, markdown: string, link: string, convert: () => string): string {
  const before = markdown.slice(markdown.lastIndexOf('\n', start) + 1, start);
  const isInTableOrHeading = /\||^[\s>]*#{1,6}\s/.test(before.replace(/\[\[.*?\]\]/g, ''));
  if (isInTableOrHeading) return link;
  const markers = /^(?:[ \t>]|(?:[-+*]|\d+[.)])[ \t])*/.exec(before)?.[0] ?? '';
  const lineBreak = `\n${markers.replace(/[^\s>]/g, ' ')}`;
  const lines = [
    ...convert()
      .replace(/^\s*\n/, '')
      .trimEnd()
      .split('\n'),
    '',
    link,
  ].map((line) => `> ${line}`);
  const endsLine = /^[ \t]*(\n|$)/.test(markdown.slice(start + text.length));
  return (CONTAINER_MARKERS.test(before) ? '' : lineBreak) + lines.join(lineBreak) + lineBreak.repeat(endsLine ? 1 : 2);
}

/** Returns the markup for a picture, a sound or a video, or undefined for any other file. */
function embedMedia(url: string, label: string): string | undefined {
  if (AUDIO.test(url)) return `<audio controls src="${url}"></audio>`;
  if (VIDEO.test(url)) return `<video controls src="${url}"></video>`;
  if (!PICTURE.test(url)) return undefined;
  const [, width, height] = PICTURE_SIZE.exec(label) ?? [];
  const alt = label.replace(PICTURE_SIZE, '').trim();
  if (!width) return `![${escapeMarkdown(alt)}](${url})`;
  const size = `width="${width}"${height ? ` height="${height}"` : ''}`;
  // An `<img>` alone on its line would start an HTML block, and the lines below it would not be read as Markdown.
  return `<span><img src="${url}" alt="${escapeHtml(alt).replaceAll('|', '&#124;')}" ${size}></span>`;
}

/** Obsidian looks for the target of a Markdown link as it does for a wikilink's, if no file is at the relative path. */
function convertDestination(text: string, passage: Passage, { vault, hostPath }: Conversion): string {
  const url = text.slice(']('.length).replace(/^<(.*)>$/, '$1');
  if (/^(?:[a-z][a-z\d+.-]*:|\/)/i.test(url)) return text;
  const [name = '', ...partNames] = url.split('#').map(decodeLeniently);
  const file = name
    ? (vault.findFile(`./${name}`, passage.path) ?? vault.findFile(name, passage.path))
    : vault.findFile(`/${passage.path}`, '');
  if (!file) return text;
  const part = file.note && partNames.length > 0 ? findNotePart(file.note.markdown, partNames.join('#')) : undefined;
  if (part) return `](${formatNoteUrl(file, part.id, hostPath)}`;
  return name ? `](<${toRelativeUrl(file.path, hostPath)}${url.replace(/^[^#]*/, '')}>` : text;
}

function formatNoteUrl({ path }: VaultFile, id: string | undefined, hostPath: string): string {
  const fragment = id ? `#${encodeURIComponent(id)}` : '';
  return path === hostPath && fragment ? fragment : toRelativeUrl(path, hostPath) + fragment;
}

function toRelativeUrl(path: string, from: string): string {
  const names = posix.relative(posix.dirname(`/${from}`), `/${path}`).split('/');
  return names.map(encodeURIComponent).join('/').replaceAll('(', '%28').replaceAll(')', '%29');
}

function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Escapes what Markdown would read as markup, since a label is plain text. */
function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_~[\]<&#@$|]|^[-+>]|(?<=^\d+)[.)]|(?<=\{\{)%/g, '\\$&');
}
