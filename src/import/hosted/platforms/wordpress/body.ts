// Turns the stored text of a WordPress post into the HTML that readers saw. The block editor marks its blocks with
// comments such as `<!-- wp:image -->`, and the classic editor leaves paragraphs to be added when a post is shown.

import { PAID_PART_WARNING } from '../../export.ts';
import { parseEmbeddedJson, readRecord, readRecords, readString } from '../../files/loose-json.ts';
import { createEmbed, createFigure, createFootnoteList, createGallery } from '../../html/embeds.ts';
import { groupIntoBlocks } from '../../html/simplify.ts';
import {
  createElement,
  type HtmlElement,
  type HtmlNode,
  hasClass,
  isElement,
  parseHtml,
  readPlainText,
  rewriteElements,
  select,
  selectAll,
  serializeHtml,
} from '../../html/tree.ts';
import { addParagraphs } from './paragraphs.ts';
import { expandShortcodes, MEMBERS_SHORTCODE_START, type WordPressTextContext } from './shortcodes.ts';

/**
 * Matches a block that has no saved HTML, because WordPress renders it for each request. The editor escapes `<` and `>`
 * in a block's JSON.
 */
const DYNAMIC_BLOCK = /<!-- wp:([\w/-]+) (\{[^<>]*\} )?\/-->/gs;
/** Matches Jetpack's paywall with all that follows it, and its block for subscribers. */
const PAID_BLOCKS =
  /<!-- wp:jetpack\/paywall\b.*|<!-- wp:premium-content\/subscriber-view\b.*?(?:<!-- \/wp:premium-content\/subscriber-view -->|$)/gs;
/** Matches a block's opening or closing comment. It captures a closing slash, the JSON, and the slash of an empty block. */
const BLOCK_DELIMITER = /<!-- (\/)?wp:[\w/-]+ (\{[^<>]*\} )?(\/)?-->/gs;
const LONE_URL = /^https?:\/\/\S+$/;

/** Returns whether a text, or a synced pattern that it includes, has a part for members only. */
export function hasPaidParts(text: string, reusableBlocks?: Map<string, string>): boolean {
  if (text.search(PAID_BLOCKS) >= 0 || (MEMBERS_SHORTCODE_START.test(text) && text.includes('[/'))) return true;
  const patternIds = text.matchAll(/<!-- wp:block \{[^<>]*"ref":(\d+)/g);
  return patternIds.some(([, id = '']) => hasPaidParts(reusableBlocks?.get(id) ?? ''));
}

/** `footnotes` is the post's custom field of that name, in which the block editor keeps them as JSON. */
export function convertWordPressBody(
  stored: string,
  footnotes: string | undefined,
  context: WordPressTextContext,
): HtmlNode[] {
  const shownText = removeUnseenParts(stored, context);
  const parsed = parseHtml(expandShortcodes(renderDynamicBlocks(shownText, footnotes, context), context));
  const blocks = groupIntoBlocks(stored.includes('<!-- wp:') ? parsed : addParagraphs(parsed));
  return rewriteElements(blocks.map(embedLoneUrl), convertBlock);
}

/** Removes the blocks that the author has hidden and, unless they are to be kept, those for members only. */
function removeUnseenParts(text: string, { keepsPaidParts, warnings }: WordPressTextContext): string {
  const publicText = keepsPaidParts ? text : text.replace(PAID_BLOCKS, '');
  if (publicText.length < text.length) warnings.push(PAID_PART_WARNING);
  return publicText.includes('"blockVisibility"') ? removeHiddenBlocks(publicText) : publicText;
}

/** Removes each hidden block with the blocks inside it. One that is never closed hides the rest of the text. */
function removeHiddenBlocks(text: string): string {
  let shown = '';
  let shownFrom = 0;
  /** How many blocks are open, counted from the outermost hidden one. It is zero in visible text. */
  let hiddenDepth = 0;
  for (const { 0: delimiter, 1: isClosing, 2: json, 3: isEmpty, index } of text.matchAll(BLOCK_DELIMITER)) {
    if (hiddenDepth === 0) {
      if (!json?.includes('"blockVisibility":false')) continue;
      shown += text.slice(shownFrom, index);
    }
    if (!isEmpty) hiddenDepth += isClosing ? -1 : 1;
    shownFrom = index + delimiter.length;
  }
  return hiddenDepth > 0 ? shown : shown + text.slice(shownFrom);
}

/** `parents` are the ids of the synced patterns that are being included, so that one cannot include itself. */
function renderDynamicBlocks(
  text: string,
  footnotes: string | undefined,
  context: WordPressTextContext,
  parents: string[] = [],
): string {
  return text.replace(DYNAMIC_BLOCK, (_block, name: string, json: string | undefined) => {
    const { ref, url, service, label } = readRecord(parseEmbeddedJson(json));
    const reused = name === 'block' && parents.length < 2 ? context.reusableBlocks.get(String(ref)) : undefined;
    if (reused)
      return renderDynamicBlocks(removeUnseenParts(reused, context), footnotes, context, [...parents, String(ref)]);
    if (name === 'footnotes') {
      const notes = readRecords(parseEmbeddedJson(footnotes)).map(({ id, content }) => ({
        id: readString(id),
        content: parseHtml(readString(content) ?? ''),
      }));
      return serializeHtml([createFootnoteList(notes)]);
    }
    if (typeof url === 'string' && name === 'social-link') {
      return serializeHtml([
        createElement('li', {}, [createElement('a', { href: url }, [readString(label ?? service) ?? url])]),
      ]);
    }
    if (typeof url === 'string' && name.includes('embed')) return serializeHtml([createFigure([createEmbed(url)])]);
    context.warnings.push({
      cause: 'A block that WordPress fills in itself, such as a list of posts or a form, is left out.',
      fix: 'Compare the post with the old one, and add what you miss.',
    });
    return '';
  });
}

/** WordPress embeds a URL that is a paragraph of its own. */
function embedLoneUrl(block: HtmlElement): HtmlElement {
  const [text] = block.children;
  const isLoneUrl =
    block.tag === 'p' && block.children.length === 1 && typeof text === 'string' && LONE_URL.test(text.trim());
  return isLoneUrl ? createElement('p', {}, [createEmbed(text.trim())]) : block;
}

function convertBlock(element: HtmlElement): HtmlNode[] | undefined {
  const { tag, attributes, children } = element;
  const convertChildren = (): HtmlNode[] => rewriteElements(children, convertBlock);
  const classes = attributes.class;
  if (!classes) return undefined;
  if (hasClass(element, 'wp-block-embed__wrapper')) {
    const url = readPlainText(element) ?? '';
    return LONE_URL.test(url) ? [createEmbed(url)] : undefined;
  }
  if (/\b(wp-block-gallery|wp-block-jetpack-(tiled-gallery|slideshow))(\s|$)/.test(classes)) {
    const figures = selectAll(children, 'figure');
    const items = (figures.length > 0 ? figures : selectAll(children, 'img')).map((item) =>
      item.tag === 'img' ? item : createElement('figure', {}, item.children),
    );
    return [createGallery(items, children.filter(isElement).find((child) => child.tag === 'figcaption')?.children)];
  }
  if (hasClass(element, 'wp-block-spacer') || hasClass(element, 'wp-block-file__button')) return [];
  if (hasClass(element, 'wp-block-cover__background')) return [];
  // The styles of these blocks lay text over or beside a picture, and need WordPress's stylesheet.
  if (/\bwp-block-(cover|media-text|columns?)(__[\w-]+)?(\s|$)/.test(classes) && tag !== 'video') {
    if (tag === 'img') return [createElement('img', { src: attributes.src, alt: attributes.alt })];
    const background = select(children, 'img') ? undefined : /url\(['"]?([^'")]+)/.exec(attributes.style ?? '')?.[1];
    const picture = background ? [createFigure([createElement('img', { src: background })])] : [];
    return [...picture, createElement('div', {}, convertChildren())];
  }
  if (hasClass(element, 'wp-block-verse')) return [createElement('pre', {}, children)];
  return undefined;
}
