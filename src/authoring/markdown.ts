import { fromHtml } from 'hast-util-from-html';
import { toMdast } from 'hast-util-to-mdast';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { toMarkdown } from 'mdast-util-to-markdown';
import sanitizeHtml from 'sanitize-html';
import { isWebUrl } from '../config/values.ts';
import type { Text } from './input.ts';

/**
 * Markdown that shows what the app wrote, alike in both flavors, and holds no HTML.
 * `pictures` gives the file name that stands for each uploaded picture's `src`.
 */
export function markdownOf(text: Text, pictures = new Map<string, string>()): string {
  return ('plain' in text ? fromPlain(text.plain) : fromMarkup(text.html, pictures)).replaceAll('\0', '');
}

/** The site's own files that Markdown shows with `![alt](file)`, in order. */
export function picturesIn(markdown: string): string[] {
  const found = markdown.matchAll(/!\[(?:\\.|[^\]\\])*\]\((?:<([^<>]+)>|([^\s()]+))/g);
  return [...found].map(([, bracketed, bare = '']) => bracketed ?? bare).filter((name) => !isWebUrl(name));
}

const URL_OR_MARK =
  /(?<=^|[\s(])https?:\/\/[^\s<>]*[^\s<>.,:;!?)'"*_~]|[\\`*~[\]<^|]|&(?=#?\w+;)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;
/** What would start a block. A `#` with a letter after it is a hashtag, and is left to be one. */
const BLOCK_START = /^(?:[>+=:-]|#(?=#|\s|$))|(?<=^\d+)[.)]/;

/** URLs, hashtags and addresses stay live, as on any social server. Every other mark is shown as it was typed. */
function fromPlain(plain: string): string {
  const escaped = (line: string): string =>
    line
      .trim()
      .replace(URL_OR_MARK, (found) => (found.length === 1 ? `\\${found}` : urlMarkup(found)))
      .replace(BLOCK_START, '\\$&');
  const paragraphs = plain
    .replace(/\r\n?/g, '\n')
    .trim()
    .split(/\n\s*\n/);
  // Two spaces break the line in an essay too.
  return paragraphs.map((paragraph) => paragraph.split('\n').map(escaped).join('  \n')).join('\n\n');
}

/** Bare, a URL with marks in it might be cut short or read as emphasis. */
function urlMarkup(url: string): string {
  return /^https?:\/\/[a-z\d-]+(\.[a-z\d-]+)+(\/[\w/.%=?#-]*[a-z\d/])?$/i.test(url) && !/\W_|_\W/.test(url)
    ? url
    : `<${url}>`;
}

const TAGS = `p br hr a img b strong i em s del code pre blockquote ul ol li h1 h2 h3 h4 h5 h6 div figure figcaption
  table thead tbody tr th td`.split(/\s+/);

function fromMarkup(html: string, pictures: Map<string, string>): string {
  const clean = sanitizeHtml(html, {
    allowedTags: TAGS,
    allowedAttributes: { a: ['href', 'title'], img: ['src', 'alt', 'title'], ol: ['start'], code: ['class'] },
    allowedClasses: { code: [/^language-[\w+#-]+$/] },
    nestingLimit: 30,
    // A relative URL could name any file under content/, such as a draft's, and would publish it.
    transformTags: {
      a: (tagName, attribs) => ({
        tagName: /^mailto:/i.test(attribs.href ?? '') || isWebUrl(attribs.href ?? '') ? tagName : 'span',
        attribs,
      }),
      img: (tagName, attribs) => {
        const src = pictures.get(attribs.src ?? '') ?? (isWebUrl(attribs.src ?? '') ? attribs.src : undefined);
        return { tagName: src ? tagName : 'span', attribs: { ...attribs, src: src ?? '' } };
      },
    },
  });
  const tree = toMdast(fromHtml(clean, { fragment: true }));
  return toMarkdown(tree, { extensions: [gfmToMarkdown()], emphasis: '_', bullet: '-', rule: '_' }).trim();
}
