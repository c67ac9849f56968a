import { lazyRequire } from '../lazy-require.ts';
import type { MarkupOptions } from '../markup.ts';
import { listQuoteReplacements, type Replacement } from './quotes.ts';

// Finds what the options `typography` and `emoji` replace in a paragraph of plain text: straight quotes, `--`, `---`,
// `...` and codes such as `:smile:`.

export type TypographyOptions = Pick<MarkupOptions, 'typography' | 'emoji' | 'lang'>;

/** Stands in for text that must stay as typed. It is a letter, so the quotes around it behave as around a word. */
export const MASK = 'ª';

const loadGemoji = lazyRequire<typeof import('gemoji')>('gemoji');

/** Matches what is written in prose but is meant for a machine. */
const VERBATIM = new RegExp(
  [
    // A URL, with or without a scheme, or an address. The punctuation after it belongs to the sentence.
    /(?<![\w.@+-])(?:[a-z][a-z\d+]*:\/\/|www\.|[\w-]+(?:\.[\w-]+)+\/|[\w.+-]+@(?=[\w-]+\.\w))[^\s"<>，。]*[^\s"<>，。'.,:;!?)]/,
    // A command's flag, with its value.
    /(?<=(?:^|[\s([/|,])["'“‘]?)--[a-z\d][\w-]*(?:=(?:"[^"\n]*"|'[^'\n]*'|[^\s"']*))?/,
    // A template's tag, an object or a list of attributes, and an HTML tag that is shown as text.
    /\{\{[^{}]*\}\}|\{%[^{}]*%\}|\{[^{}:=]*[:=][^{}]*\}|<[a-z][^<>=]*=[^<>]*>|<!--/,
    // TeX that the math plugin has not read. A price is told from it by Pandoc's rule for dollar signs.
    /\$\$[^$]+\$\$|\$(?![\s\d])[^$\n]*[^\s$"']\$(?!\d)|\$[a-z]'+\$/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);
/** Matches the dash and name below a quotation, as in `--Ana`, which would otherwise be taken for a flag. */
const ATTRIBUTION = /^--[A-Z][a-z]+$/;
/** Matches two or three hyphens, but not those of an arrow or of `i--;`, and three dots that are not part of a path. */
const DASH_OR_ELLIPSIS = /(?<![-<|+])-{2,3}(?![->;|+])|(?<![./\\])\.{3}(?![./\\])/g;
/** Matches codes that stand in a row, apart from other words and colons. That leaves out `10:100:00` and `a::b::c`. */
const EMOJI_CODES = /(?<![\w:])(?::[a-z\d_+-]{1,50}:){1,100}(?![\w:])/g;
/** The languages that put an em dash between words, where others put an en dash. */
const EM_DASH_LANGUAGES = /^(?:be|ru|uk)\b/i;

/** Lists the replacements for a paragraph, in order. `getLanguage` gives the language at an index of the text. */
export function listReplacements(
  paragraph: string,
  { typography, emoji, lang = 'en' }: TypographyOptions,
  getLanguage: (index: number) => string = () => lang,
): Replacement[] {
  if (!(typography && /["']|--|\.\.\./.test(paragraph)) && !(emoji && /:[\w+-]+:/.test(paragraph))) return [];
  const text = paragraph.replace(VERBATIM, (verbatim) =>
    ATTRIBUTION.test(verbatim) ? verbatim : MASK.repeat(verbatim.length),
  );
  // `typography` may be a language tag, whose quotation marks are then used whatever the text's language is.
  const replacements = [
    ...(typography ? listQuoteReplacements(text, typeof typography === 'string' ? () => typography : getLanguage) : []),
    ...(typography ? listDashesAndEllipses(text, getLanguage) : []),
    ...(emoji ? listEmoji(text) : []),
  ];
  return replacements.sort((a, b) => a.start - b.start);
}

function* listDashesAndEllipses(text: string, getLanguage: (index: number) => string): Generator<Replacement> {
  for (const { 0: typed, index: start } of text.matchAll(DASH_OR_ELLIPSIS)) {
    const end = start + typed.length;
    const isEmDash = typed === '---' || (text[end] === ' ' && EM_DASH_LANGUAGES.test(getLanguage(start)));
    yield { start, end, value: typed === '...' ? '…' : isEmDash ? '—' : '–' };
  }
}

function* listEmoji(text: string): Generator<Replacement> {
  for (const codes of text.matchAll(EMOJI_CODES)) {
    const { nameToEmoji } = loadGemoji();
    for (const { 0: code, 1: name = '', index } of codes[0].matchAll(/:([^:]+):/g)) {
      const start = codes.index + index;
      if (Object.hasOwn(nameToEmoji, name)) yield { start, end: start + code.length, value: String(nameToEmoji[name]) };
    }
  }
}

/** Applies replacements to the part of a paragraph that starts at `offset`. One that starts before it only deletes. */
export function applyReplacements(part: string, replacements: Replacement[], offset = 0): string {
  let result = '';
  let consumed = 0;
  for (const { start, end, value } of replacements) {
    if (start >= offset) result += part.slice(consumed, start - offset) + value;
    consumed = end - offset;
  }
  return result + part.slice(consumed);
}

/** Applies the options `typography` and `emoji` to plain text, such as a title. Text in backticks stays as typed. */
export function typesetText(text: string, options: TypographyOptions): string {
  if (!options.typography && !options.emoji) return text;
  const masked = text.replace(/`[^`]+`/g, (code) => MASK.repeat(code.length));
  return applyReplacements(text, listReplacements(masked, options));
}
