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
import { Refusal, type Text } from './input.ts';

const parser = unified().use(remarkParse).use(remarkGfm);
const UNPRINTABLE = /[^\P{Cc}\t\n\r]/gu;

/**
 * Markdown that shows what the app wrote, alike in both flavors, and holds no HTML.
 * `files` gives the name in the site that stands for a `src` or an `href`.
 */
export function markdownOf(text: Text, files = new Map<string, string>()): string {
  const written = ('plain' in text ? text.plain : text.html).replace(UNPRINTABLE, '');
  const markdown = 'plain' in text ? fromPlain(written) : fromMarkup(written, files);
  // Escaping depends on context, so the last word is the parser's.
  if (isHarmless(parseMarkdown(markdown), new Set(files.values()))) return markdown;
  throw new Refusal(400, 'The text cannot be written as Markdown that means the same.', 'Simplify its markup.');
}

/** Whether it has no HTML, and names no file of the site but the given ones. */
function isHarmless(node: Nodes, files: Set<string>): boolean {
  if (node.type === 'html') return false;
  if ('url' in node && !/^(https?|mailto):/i.test(node.url) && !files.has(node.url)) return false;
  return !('children' in node) || node.children.every((child) => isHarmless(child, files));
}

export function parseMarkdown(markdown: string): Nodes {
  return parser.parse(markdown);
}

const WEB_URL = /https?:\/\/[^\s<>]*[^\s<>.,:;!?)'"*_~]/u;
const MARK = /[\\`*~[\]<^|]|&(?=#?\w+;)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/u;
/** A bare address runs on to the next space, and would take in the backslash of a mark on its way. */
const RUNAWAY_ADDRESS = /(?<=www)\.(?=\S*[\\`*~[\]<^|&_:])|(?<=https?):(?=\/\/)/u;
const URL_OR_MARK = new RegExp([WEB_URL, MARK, RUNAWAY_ADDRESS].map(({ source }) => source).join('|'), 'giu');
/** What would start a block. A `#` with a letter after it is a hashtag, and is left to be one. */
const BLOCK_START = /^(?:[>+=:-]|#(?=#|\s|$))|(?<=^\d+)[.)]/;

/** URLs, hashtags and addresses stay live, as on any social server. Every other mark is shown as it was typed. */
function fromPlain(plain: string): string {
  const escaped = (line: string): string =>
    line
      .trim()
      .replace(URL_OR_MARK, (found, at, whole) =>
        found.length === 1 ? `\\${found}` : urlMarkup(found, whole.slice(at + found.length)),
      )
      .replace(BLOCK_START, '\\$&');
  const paragraphs = plain
    .replace(/\r\n?/g, '\n')
    .trim()
    .split(/\n\s*\n/);
  // Two spaces break the line in an essay too.
  return paragraphs.map((paragraph) => paragraph.split('\n').map(escaped).join('  \n')).join('\n\n');
}

/** Bare, a URL with marks in it might be cut short or read as emphasis. */
function urlMarkup(url: string, after: string): string {
  const isPlain = /^https?:\/\/[a-z\d-]+(\.[a-z\d-]+)+(\/[\w/.%=?#-]*[a-z\d/])?$/i.test(url) && !/\W_|_\W/.test(url);
  return isPlain && /^[.,:;!?)'"]*(\s|$)/.test(after) ? url : `<${url}>`;
}

const TAGS = `p br hr a img b strong i em s del code pre blockquote ul ol li h1 h2 h3 h4 h5 h6 div figure figcaption
  table thead tbody tr th td section article aside header footer dl dt dd`.split(/\s+/);

function fromMarkup(html: string, files: Map<string, string>): string {
  const clean = sanitizeHtml(html, {
    allowedTags: TAGS,
    allowedAttributes: { a: ['href', 'title'], img: ['src', 'alt', 'title'], ol: ['start'], code: ['class'] },
    allowedClasses: { code: [/^language-[\w+#-]+$/] },
    nestingLimit: 30,
    // A relative URL could name any file under content/, such as a draft's, and would publish it.
    transformTags: {
      a: (tagName, attribs) => {
        const sent = attribs.href ?? '';
        const href = files.get(sent) ?? (/^mailto:/i.test(sent) || isWebUrl(sent) ? sent : undefined);
        return { tagName: href ? tagName : 'span', attribs: { ...attribs, href: href ?? '' } };
      },
      img: (tagName, attribs) => {
        const src = files.get(attribs.src ?? '') ?? (isWebUrl(attribs.src ?? '') ? attribs.src : undefined);
        return { tagName: src ? tagName : 'span', attribs: { ...attribs, src: src ?? '' } };
      },
    },
  });
  const tree = toMdast(fromHtml(clean, { fragment: true }));
  inlineCodeInCells(tree);
  // `{#name}` would be taken for a heading's id.
  const unsafe = [{ character: '{', inConstruct: 'headingAtx' as const }];
  return toMarkdown(tree, { extensions: [gfmToMarkdown()], unsafe, emphasis: '_', bullet: '-', rule: '_' }).trim();
}

/** A table's cell is one line, which has no room for a fence. */
function inlineCodeInCells(node: Nodes, isInCell = false): void {
  if (node.type === 'code' && isInCell)
    Object.assign(node, { type: 'inlineCode', value: node.value.replace(/\s+/g, ' ') });
  if ('children' in node)
    for (const child of node.children) inlineCodeInCells(child, isInCell || node.type === 'tableCell');
}
