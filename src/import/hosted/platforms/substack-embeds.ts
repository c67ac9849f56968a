// Rewrites the widgets in a Substack text as plain HTML. Most are empty elements that Substack's script fills from the
// JSON in their `data-attrs`.

import { type BodyWarning, PAID_PART_WARNING } from '../export.ts';
import { parseEmbeddedJson, readRecord, readRecords, readString } from '../files/loose-json.ts';
import { createEmbed, createFigure, createFootnoteList, createGallery, createLinkCard } from '../html/embeds.ts';
import {
  createElement,
  type HtmlElement,
  type HtmlNode,
  hasClass,
  parseHtml,
  readPlainText,
  readRawText,
  rewriteElements,
  select,
  selectAll,
} from '../html/tree.ts';

/** Matches the mark at which the free part of a post ends, and all that follows it. */
const PAID_PART = /<[^<>]*class=["'][^"'<>]*\bpaywall-jump\b.*/s;
/** Matches the address of a button that subscribes, shares or comments, which only Substack can do. */
const PLATFORM_ACTION = /%%|\/subscribe\b|\/comments\b|action=share|\/refer\/|\/leaderboard|\/app\//;
const SUBSCRIPTION_WIDGET =
  /\b(subscription-widget|subscribe-widget|install-substack-app|image-link-expand|paywall-jump|empty-paragraph)/;

export function convertSubstackBody(
  html: string,
  keepsPaidParts: boolean,
): { nodes: HtmlNode[]; warnings: BodyWarning[]; hasPaidParts: boolean } {
  const freeHtml = html.replace(PAID_PART, '');
  const hasPaywall = freeHtml.length < html.length;
  const warnings = hasPaywall && !keepsPaidParts ? [PAID_PART_WARNING] : [];
  const parsed = parseHtml(keepsPaidParts ? html : freeHtml);
  const convert = (nodes: HtmlNode[]): HtmlNode[] =>
    rewriteElements(nodes, (element) => convertWidget(element, warnings));
  const notes = selectAll(parsed, '.footnote').map(({ attributes, children }) => ({
    id: attributes.id ?? select(children, 'a')?.attributes.id,
    content: convert(select(children, '.footnote-content')?.children ?? children),
  }));
  const nodes = [...convert(parsed), ...(notes.length > 0 ? [createFootnoteList(notes)] : [])];
  return { nodes, warnings, hasPaidParts: hasPaywall && keepsPaidParts };
}

function convertWidget(element: HtmlElement, warnings: BodyWarning[]): HtmlNode[] | undefined {
  const { tag, attributes, children } = element;
  const data = readRecord(parseEmbeddedJson(attributes['data-attrs']));
  const findText = (selector: string): string | undefined => readPlainText(select(children, selector));
  const url = readString(data.url ?? data.canonical_url) ?? select([element], 'a')?.attributes.href;
  const is = (...classNames: string[]): boolean => classNames.some((name) => hasClass(element, name));

  if (SUBSCRIPTION_WIDGET.test(attributes.class ?? '') || is('footnote')) return [];
  if (is('button-wrapper', 'captioned-button-wrap')) {
    if (!url || PLATFORM_ACTION.test(url)) return [];
    const link = createElement('a', { href: url }, [readString(data.text) ?? findText('a') ?? url]);
    return [createElement('p', {}, [findText('.cta-caption') ?? '']), createElement('p', {}, [link])];
  }
  if (is('footnote-anchor'))
    return [createElement('sup', {}, [createElement('a', { href: attributes.href }, children)])];
  if (tag === 'img') return [createImage(readString(data.src) ?? attributes.src, attributes.alt ?? data.alt)];
  if (is('image-link', 'captioned-image-container', 'image3')) {
    const image = select(children, 'img');
    const imageData = { ...data, ...readRecord(parseEmbeddedJson(image?.attributes['data-attrs'])) };
    const picture = createImage(
      readString(imageData.src) ?? image?.attributes.src,
      image?.attributes.alt ?? imageData.alt,
    );
    // The link around a picture opens its large copy, unless the author gave it an address.
    const href = readString(imageData.href);
    return [
      createFigure(
        [href ? createElement('a', { href }, [picture]) : picture],
        select(children, 'figcaption')?.children,
      ),
    ];
  }
  if (is('image-gallery-embed')) {
    const { images, caption, alt } = readRecord(data.gallery);
    return [
      createGallery(
        readRecords(images).map(({ src }) => createImage(readString(src), alt)),
        [readString(caption) ?? ''],
      ),
    ];
  }
  if (is('youtube-wrap') && data.videoId) {
    return [createFigure([createEmbed(`https://youtu.be/${data.videoId}?t=${readString(data.startTime) ?? ''}`)])];
  }
  if (is('mention-wrap')) {
    return [
      createElement('a', { href: url ?? `https://open.substack.com/users/${data.id}` }, [readString(data.name) ?? '']),
    ];
  }
  if (is('latex-rendered')) {
    warnings.push({
      cause: 'A formula is written as a block of `math` code.',
      fix: "Add 'math' to the config's plugins to typeset it.",
    });
    return [createElement('pre', { class: 'language-math' }, [readString(data.persistentExpression) ?? ''])];
  }
  if (is('preformatted-block')) return selectAll(children, 'pre');
  if (is('github-gist')) {
    const lines = selectAll(parseHtml(readString(data.innerHTML) ?? ''), '.blob-code').map((line) =>
      readRawText(line.children).trimEnd(),
    );
    if (lines.length > 0) return [createElement('pre', {}, [lines.join('\n')])];
  }
  if (is('instagram', 'instagram-embed-wrap') && data.instagram_id) {
    const link = createElement('a', { href: `https://instagram.com/p/${data.instagram_id}` }, [
      readString(data.title) ?? 'Instagram',
    ]);
    return [createFigure(data.thumbnail_url ? [createImage(readString(data.thumbnail_url), '')] : [], [link])];
  }
  if (is('pullquote'))
    return [
      createElement(
        'blockquote',
        {},
        rewriteElements(children, (child) => convertWidget(child, warnings)),
      ),
    ];
  if (is('file-embed-wrapper'))
    return [createLinkCard(url, findText('.file-embed-details-h1'), [findText('.file-embed-description')])];
  if (is('tweet', 'twitter-embed')) {
    const author = readString(data.name) ?? findText('.tweet-author-name');
    return [createLinkCard(url, author, [readPlainText(readString(data.full_text)) ?? findText('.tweet-text')])];
  }
  if (tag !== 'div' || !attributes['data-attrs']) return undefined;

  // Any other widget keeps its player or code if it has one, and otherwise becomes a link to what it showed.
  const content = select(children, 'iframe') ?? select(children, 'pre');
  if (content) return [createFigure([content])];
  if (url)
    return [
      createLinkCard(url, readPlainText(readString(data.title)), [
        readPlainText(readString(data.truncated_body_text ?? data.caption ?? data.description)),
      ]),
    ];
  if (!readPlainText(element)) {
    warnings.push({
      cause: 'A poll, video or other widget is left out, since the export does not hold it.',
      fix: 'Compare the post with the old one, and add what you miss.',
    });
  }
  return undefined;
}

function createImage(src: string | undefined, alt: unknown): HtmlElement {
  return createElement('img', { src, alt: readString(alt) });
}
