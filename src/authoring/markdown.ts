import { fromHtml } from 'hast-util-from-html';
import { toMdast } from 'hast-util-to-mdast';
import type { Nodes } from 'mdast';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { toMarkdown } from 'mdast-util-to-markdown';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import sanitizeHtml from 'sanitize-html';
import { unified } from 'unified';
import { isWebUrl } from '../config/values.ts';
import { URL_TERMINATOR } from '../tfm/parse/bare-links.ts';
import { AuthoringError, type TextInput } from './input.ts';

const parser = unified().use(remarkParse).use(remarkGfm);
/** Matches control characters other than tabs and line breaks. */
const UNPRINTABLE = /[^\P{Cc}\t\n\r]/gu;

/**
 * Converts an app's plain text or HTML to Markdown that has no raw HTML and shows the same thing in Tentpost's flavor
 * of Markdown and in GitHub's. `files` maps a `src` or `href` in the HTML to the name of the site's file that replaces
 * it.
 */
export function convertToMarkdown(text: TextInput, files = new Map<string, string>()): string {
  const input = ('plain' in text ? text.plain : text.html).replace(UNPRINTABLE, '');
  const markdown = 'plain' in text ? plainTextToMarkdown(input) : htmlToMarkdown(input, files);
  // Whether an escape works depends on its context, so the result is parsed to verify that it is safe.
  if (isSafeMarkdown(parseMarkdown(markdown), new Set(files.values()))) return markdown;
  throw new AuthoringError(400, 'The text cannot be written as Markdown that means the same.', 'Simplify its markup.');
}

/** Returns whether a tree has no raw HTML and refers to no file of the site other than `files`. */
function isSafeMarkdown(node: Nodes, files: Set<string>): boolean {
  if (node.type === 'html') return false;
  if ('url' in node && !/^(https?|mailto):/i.test(node.url) && !files.has(node.url)) return false;
  return !('children' in node) || node.children.every((child) => isSafeMarkdown(child, files));
}

export function parseMarkdown(markdown: string): Nodes {
  return parser.parse(markdown);
}

/**
 * Matches a URL, without the punctuation that may follow it in a sentence. `URL_TERMINATOR` matches the marks that
 * always end a URL, such as the full-width comma and full stop of Chinese and Japanese.
 */
const WEB_URL = new RegExp(
  String.raw`https?://(?:(?!${URL_TERMINATOR.source})[^\s<>])*(?!${URL_TERMINATOR.source})[^\s<>.,:;!?)'"*_~]`,
  'u',
);
/**
 * Matches one character that Markdown could read as markup. An underscore inside a word is safe, and so is a brace that
 * cannot start an attribute list. `{{%` would start a shortcode, and with the wikilinks plugin `%%` would start a
 * comment and `==` a highlight.
 */
const MARKDOWN_PUNCTUATION =
  /[\\`*~[\]<^|]|\{(?= *(?:[:.#]|[\w:-]+=))|(?<=\{\{)%|(?<=%)%|(?<==)=|&(?=#?\w+;)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/u;
/**
 * Matches the dot of `www.` or the colon of `http://`, which is escaped to prevent an autolink. An autolink runs to the
 * next space, so it would include the backslash of any escaped character on its way.
 */
const AUTOLINK_TRIGGER = /(?<=www)\.(?=\S*[\\`*~[\]<^|&_:{])|(?<=https?):(?=\/\/)/u;
const URL_OR_PUNCTUATION = new RegExp(
  [WEB_URL, MARKDOWN_PUNCTUATION, AUTOLINK_TRIGGER].map(({ source }) => source).join('|'),
  'giu',
);
/** Matches a character that would start a block at the start of a line. A hashtag's `#` is not matched. */
const BLOCK_START = /^(?:[>+=:-]|#(?=#|\s|$))|(?<=^\d+)[.)]/;

/**
 * Converts plain text to Markdown. URLs, hashtags and addresses still become links, as on any social server, and all
 * other punctuation is escaped so that it shows as typed.
 */
function plainTextToMarkdown(plain: string): string {
  const escapeLine = (line: string): string =>
    line
      .trim()
      // A match of one character is punctuation to escape, and a longer match is a URL.
      .replace(URL_OR_PUNCTUATION, (match, offset, trimmedLine) =>
        match.length === 1 ? `\\${match}` : formatUrl(match, trimmedLine.slice(offset + match.length)),
      )
      .replace(BLOCK_START, '\\$&');
  const paragraphs = plain
    .replace(/\r\n?/g, '\n')
    .trim()
    .split(/\n\s*\n/);
  // Two trailing spaces make a hard line break, which an essay needs: there a plain newline does not break the line.
  return paragraphs.map((paragraph) => paragraph.split('\n').map(escapeLine).join('  \n')).join('\n\n');
}

/**
 * Writes a URL bare if that is safe, and otherwise in angle brackets. A bare URL that has punctuation in or after it
 * might be cut short or read as emphasis.
 */
function formatUrl(url: string, followingText: string): string {
  // A simple URL has a plain host name, ends in a letter, digit or slash, and has no underscore at the edge of a word.
  const isSimpleUrl =
    /^https?:\/\/[a-z\d-]+(\.[a-z\d-]+)+(\/[\w/.%=?#-]*[a-z\d/])?$/i.test(url) && !/\W_|_\W/.test(url);
  const isAtEndOfWord = /^[.,:;!?)'"]*(\s|$)/.test(followingText);
  return isSimpleUrl && isAtEndOfWord ? url : `<${url}>`;
}

const ALLOWED_TAGS =
  `p br hr a img b strong i em s del code pre blockquote ul ol li h1 h2 h3 h4 h5 h6 div figure figcaption
  table thead tbody tr th td section article aside header footer dl dt dd`.split(/\s+/);

/** Tags that are nested deeper than this are dropped, because the conversion is recursive. */
const MAX_HTML_DEPTH = 30;

function htmlToMarkdown(html: string, files: Map<string, string>): string {
  const sanitized = sanitizeHtml(html, {
    allowedTags: ALLOWED_TAGS,
    allowedAttributes: { a: ['href', 'title'], img: ['src', 'alt', 'title'], ol: ['start'], code: ['class'] },
    allowedClasses: { code: [/^language-[\w+#-]+$/] },
    nestingLimit: MAX_HTML_DEPTH,
    // Relative URLs that are not in `files` are dropped, because one could name any file under content/, such as a
    // draft's, and so publish it. Such an element becomes a `span`, which is not allowed, so only its text remains.
    transformTags: {
      a: (tagName, attribs) => {
        const originalHref = attribs.href ?? '';
        const href =
          files.get(originalHref) ??
          (/^mailto:/i.test(originalHref) || isWebUrl(originalHref) ? originalHref : undefined);
        return { tagName: href ? tagName : 'span', attribs: { ...attribs, href: href ?? '' } };
      },
      img: (tagName, attribs) => {
        const src = files.get(attribs.src ?? '') ?? (isWebUrl(attribs.src ?? '') ? attribs.src : undefined);
        return { tagName: src ? tagName : 'span', attribs: { ...attribs, src: src ?? '' } };
      },
    },
  });
  const tree = toMdast(fromHtml(sanitized, { fragment: true }));
  convertCellCodeToInline(tree);
  // A `{` is escaped, because an attribute list would give an app the ids and styles that were removed from its HTML.
  // So is a `:` that would start a description in a definition list, and the end of `{{<`, `{{%`, `%%` and `==`.
  const unsafe = [
    { character: '{', inConstruct: 'phrasing' as const },
    { character: ':', atBreak: true, after: '[ \\t]' },
    { character: '%', before: '(?:\\{\\{|%)', inConstruct: 'phrasing' as const },
    { character: '<', before: '\\{\\{', inConstruct: 'phrasing' as const },
    { character: '=', before: '=', inConstruct: 'phrasing' as const },
  ];
  return toMarkdown(tree, { extensions: [gfmToMarkdown()], unsafe, emphasis: '_', bullet: '-', rule: '_' }).trim();
}

/** Turns code blocks in table cells into inline code, because a cell is one line and cannot hold a code fence. */
function convertCellCodeToInline(node: Nodes, isInCell = false): void {
  if (node.type === 'code' && isInCell)
    Object.assign(node, { type: 'inlineCode', value: node.value.replace(/\s+/g, ' ') });
  if ('children' in node)
    for (const child of node.children) convertCellCodeToInline(child, isInCell || node.type === 'tableCell');
}
