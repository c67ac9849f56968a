// Writes a post's HTML as Markdown, and proves that nothing is lost: the Markdown is rendered as the build would render
// it, and compared with the HTML. A block that comes out differently stays HTML.

import type { BlockContent } from 'mdast';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { type Options, toMarkdown } from 'mdast-util-to-markdown';
import { UserError } from '../../../model/problem.ts';
import { renderTfm } from '../../../tfm/render.ts';
import { convertBlock, isHashtag, toHtmlBlock } from './markdown-tree.ts';
import { simplifyHtml } from './simplify.ts';
import { createElement, type HtmlElement, type HtmlNode, isBlock, isElement, parseHtml, readRawText } from './tree.ts';

/** `gfm` is GitHub's Markdown. `tfm` is Tentpost's own flavor, which also links hashtags and mentions. */
type Flavor = 'gfm' | 'tfm';

/** Escapes what the build or a bundled plugin reads as markup: formulas, attributes, shortcodes and definitions. */
const COMMON_ESCAPES: NonNullable<Options['unsafe']> = [
  { character: '$', inConstruct: 'phrasing', notInConstruct: ['autolink', 'destinationRaw', 'destinationLiteral'] },
  { character: '{', inConstruct: 'phrasing', notInConstruct: ['autolink', 'destinationRaw', 'destinationLiteral'] },
  { character: ':', atBreak: true, after: '[ \\t]' },
];
/** Escapes the hashtags and mentions of Tentpost's own flavor. They are not looked for in a link. */
const TFM_ESCAPES: NonNullable<Options['unsafe']> = ['#', '@', '^'].map((character) => ({
  character,
  inConstruct: 'phrasing',
  notInConstruct: ['link', 'image', 'autolink'],
}));
const STYLE: Options = {
  extensions: [gfmToMarkdown({ tablePipeAlign: false })],
  emphasis: '_',
  bullet: '-',
  rule: '-',
};
const OPTIONS_BY_FLAVOR: Record<Flavor, Options> = {
  gfm: { ...STYLE, unsafe: COMMON_ESCAPES },
  tfm: { ...STYLE, unsafe: [...COMMON_ESCAPES, ...TFM_ESCAPES] },
};

/** The attributes that are compared. The renderer adds others, such as a heading's id. */
const COMPARED_ATTRIBUTES = ['href', 'src', 'alt', 'title', 'style'];
/** Blocks whose tags are not compared, because Markdown adds or leaves them out without a change in meaning. */
const IMPLIED_TAGS = new Set(['p', 'thead', 'tbody']);
/** Matches a URL in text, without the punctuation that may follow it. */
const BARE_URL = /(https?:\/\/[!#-&*-;=?-Z_a-z~]*[\w/])(?=[.,:;!?)'"]*(?:\s|$))/;

export function convertHtmlToMarkdown(nodes: HtmlNode[], flavor: Flavor): string {
  const blocks = simplifyHtml(nodes).map((block) => ({ ...block, children: linkBareUrls(block) }));
  const converted = blocks.map((block) => convertBlock(block, { usesEmphasisTags: false }));

  // Most posts are right at the first try, which costs one rendering.
  const markdown = formatMarkdown(converted, flavor);
  if (rendersAs(markdown, blocks, flavor)) return markdown;

  // Each block takes the first form that renders correctly: Markdown, Markdown with emphasis as HTML tags, or HTML.
  const repaired = blocks.map(
    (block) =>
      [false, true]
        .values()
        .map((usesEmphasisTags) => convertBlock(block, { usesEmphasisTags }))
        .find((node) => node.type === 'html' || rendersAs(formatMarkdown([node], flavor), [block], flavor)) ??
      toHtmlBlock(block),
  );
  return formatMarkdown(repaired, flavor);
}

function formatMarkdown(children: BlockContent[], flavor: Flavor): string {
  return toMarkdown({ type: 'root', children }, OPTIONS_BY_FLAVOR[flavor]);
}

/** Returns whether Markdown renders to the words, structure, links and pictures of `expected`. */
function rendersAs(markdown: string, expected: HtmlNode[], flavor: Flavor): boolean {
  try {
    // The form `essay` allows blocks, such as headings and lists.
    return describeHtml(parseHtml(renderTfm(markdown, { flavor, form: 'essay' }).html)) === describeHtml(expected);
  } catch (error) {
    // Markdown that is past one of the build's limits is of no use.
    if (error instanceof UserError) return false;
    throw error;
  }
}

/** Describes what HTML shows as one string, which is equal for two trees that show the same. `¶` is a block's edge. */
function describeHtml(nodes: HtmlNode[]): string {
  return nodes
    .map(describeNode)
    .join('')
    .replace(/\s{2,}|[^\S ]/g, ' ')
    .replace(/ ?(?:¶ ?)+/g, '¶');
}

function describeNode(node: HtmlNode): string {
  if (!isElement(node)) return node;
  const { tag, attributes, children } = node;
  if (tag === 'pre') return `¶<pre ${encodeURI(readRawText(children).toWellFormed().trimEnd())}>¶`;
  if (isHashtag(node)) return `<hashtag ${readRawText(children)}>`;
  const content = children.map(describeNode).join('');
  // GitHub's Markdown makes a link of a bare e-mail or `www.` address, which loses nothing.
  if (tag === 'a' && [`mailto:${content}`, `http://${content}`].includes(attributes.href ?? '')) return content;
  if (IMPLIED_TAGS.has(tag)) return `¶${content}¶`;
  const values = COMPARED_ATTRIBUTES.map((name) => decodePercents(attributes[name] ?? ''));
  const edge = isBlock(node) || tag === 'br' || tag === 'iframe' ? '¶' : '';
  return `${edge}<${tag} ${values.join('|')}>${edge}${content}${edge}</${tag}>${edge}`;
}

/** Decodes percent-encoding, which the renderer adds to a URL. */
function decodePercents(text: string): string {
  try {
    return decodeURI(text);
  } catch {
    return text;
  }
}

/** Returns an element's children with a link for each bare URL. Markdown would link it too, but with its escapes. */
function linkBareUrls({ tag, children }: HtmlElement): HtmlNode[] {
  if (/^(a|code|pre|script|style|textarea|svg|iframe)$/.test(tag)) return children;
  return children.flatMap((child): HtmlNode | HtmlNode[] => {
    if (isElement(child)) return { ...child, children: linkBareUrls(child) };
    if (!child.includes('://')) return child;
    // The pattern's group puts each URL at an odd index.
    const parts = child
      .split(BARE_URL)
      .map((part, index) => (index % 2 ? createElement('a', { href: part }, [part]) : part));
    return parts.filter(Boolean);
  });
}
