// Rewrites Ghost's cards, which need its stylesheet and scripts, as plain HTML
// (https://ghost.org/docs/themes/content/#cards).

import { type BodyWarning, PAID_PART_WARNING } from '../export.ts';
import { createFigure, createGallery, createLinkCard, createMediaPlayer } from '../html/embeds.ts';
import {
  createElement,
  type HtmlElement,
  type HtmlNode,
  parseHtml,
  readPlainText,
  rewriteElements,
  select,
  selectAll,
} from '../html/tree.ts';

/** Matches a card of a public post that visitors who are not signed in do not see. */
const MEMBERS_CARD = /<!--kg-gated-block:begin[^>]*nonMember:"?false.*?(?:<!--kg-gated-block:end-->|$)/gs;

export function convertGhostBody(
  html: string,
  keepsPaidParts: boolean,
): { nodes: HtmlNode[]; warnings: BodyWarning[]; hasPaidParts: boolean } {
  const publicHtml = html.replace(MEMBERS_CARD, '');
  const isGated = publicHtml.length < html.length;
  return {
    nodes: rewriteElements(parseHtml(keepsPaidParts ? html : publicHtml), convertCard),
    warnings: isGated && !keepsPaidParts ? [PAID_PART_WARNING] : [],
    hasPaidParts: isGated && keepsPaidParts,
  };
}

function convertCard({ attributes, children }: HtmlElement): HtmlNode[] | undefined {
  const name = /\bkg-(\w+)-card(?:\s|$)/.exec(attributes.class ?? '')?.[1];
  if (!name) return undefined;
  const find = (selector: string): HtmlElement | undefined => select(children, selector);
  const findText = (selector: string): string | undefined => readPlainText(find(selector));
  const caption = find('figcaption')?.children.map(removeEditorStyle) ?? [];
  const captionParagraph = createElement('p', {}, caption);
  switch (name) {
    case 'image':
      return [
        createFigure(
          rewriteElements(children, ({ tag }) => (tag === 'figcaption' ? [] : undefined)),
          caption,
        ),
      ];
    case 'gallery':
      return [createGallery(selectAll(children, 'img'), caption)];
    case 'bookmark': {
      const source = [findText('.kg-bookmark-author'), findText('.kg-bookmark-publisher')].filter(Boolean).join(' · ');
      const details = [findText('.kg-bookmark-description'), source || undefined];
      return [createLinkCard(find('a')?.attributes.href, findText('.kg-bookmark-title'), details), captionParagraph];
    }
    case 'file': {
      const title = findText('.kg-file-card-title') ?? findText('.kg-file-card-filename');
      return [createLinkCard(find('a')?.attributes.href, title, [findText('.kg-file-card-caption')])];
    }
    case 'callout': {
      const text = find('.kg-callout-text')?.children.map(removeEditorStyle) ?? children;
      return [createElement('blockquote', {}, [`${findText('.kg-callout-emoji') ?? ''} `, ...text])];
    }
    case 'toggle': {
      const summary = createElement('summary', {}, [findText('.kg-toggle-heading') ?? '']);
      return [
        createElement('details', {}, [summary, ...(find('.kg-toggle-content')?.children.map(removeEditorStyle) ?? [])]),
      ];
    }
    case 'audio':
      return [
        createFigure([createMediaPlayer('audio', find('audio')?.attributes.src)], [findText('.kg-audio-title') ?? '']),
      ];
    case 'video': {
      const poster = attributes['data-kg-custom-thumbnail'] || attributes['data-kg-thumbnail'] || undefined;
      return [createFigure([createMediaPlayer('video', find('video')?.attributes.src, poster)], caption)];
    }
    case 'code':
      return [...selectAll(children, 'pre'), captionParagraph];
    case 'signup':
      return [];
    case 'header':
    case 'product':
    case 'cta':
    case 'button':
      return [createElement('div', {}, rewriteElements(children, removeDecoration))];
    default:
      return undefined;
  }
}

/** Ghost's newer editor puts this style on every run of text in a card. */
function removeEditorStyle(node: HtmlNode): HtmlNode {
  if (typeof node === 'string') return node;
  const { style, dir, ...others } = node.attributes;
  const attributes = /^white-space: ?pre-wrap;?$/.test(style ?? '') || dir === 'ltr' ? others : node.attributes;
  return { ...node, attributes, children: node.children.map(removeEditorStyle) };
}

/** Keeps a card's words, links and pictures, without the icons and the colours that were chosen for its background. */
function removeDecoration({ tag, attributes: { href, src, alt }, children }: HtmlElement): HtmlNode[] {
  return tag === 'svg' ? [] : [createElement(tag, { href, src, alt }, rewriteElements(children, removeDecoration))];
}
