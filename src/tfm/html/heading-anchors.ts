import GithubSlugger, { slug } from 'github-slugger';
import type { Element, Root } from 'hast';
import { escapeHtml } from '../../model/escape.ts';
import type { SlotPlaceholders } from '../slots/placeholders.ts';
import { isHeading, visitElements } from '../tree.ts';
import { restoreTypedText } from '../typography/rehype-typography.ts';
import { isFootnoteReference, isFootnoteSection, toPlainText } from './plain-text.ts';

/** Elements inside which a heading gets no anchor link, because a link must not be nested in another control. */
const INTERACTIVE_TAGS = new Set(['a', 'button', 'summary']);

/** A heading, with its plain text and the link to it. */
export interface TitledHeading {
  element: Element;
  title: string;
  href: string;
}

function readTitle(heading: Element): string {
  return toPlainText(heading, { exclude: isFootnoteReference }).replace(/[\t\n]+/g, ' ');
}

/** Lists the targets that a URL fragment can point at: every `id`, and the `name` of every `<a>`. */
export function listAnchors(tree: Root): string[] {
  const anchors = new Set<string>();
  visitElements(tree, ({ tagName, properties: { id, name } }) => {
    if (id) anchors.add(String(id));
    if (name && tagName === 'a') anchors.add(String(name));
  });
  return [...anchors];
}

/**
 * Gives each heading an id, as GitHub would, and appends the heading's link to itself as a slot: a gap in the HTML that
 * pages fill and feeds leave empty. Returns the headings that got such a link.
 */
export function addHeadingAnchors(tree: Root, slots: SlotPlaceholders): TitledHeading[] {
  const headings: TitledHeading[] = [];
  const slugger = new GithubSlugger();
  // Ids that the text already uses are reserved, so that a generated id gets a numeric suffix instead of clashing.
  for (const usedId of listAnchors(tree)) slugger.occurrences[usedId] = 0;

  function addAnchor(heading: Element, parent: Root | Element, { mayLink }: { mayLink: boolean }): void {
    const title = readTitle(heading);
    const isFootnoteLabel = parent.type === 'element' && isFootnoteSection(parent);
    if (title.trim() === '' || isFootnoteLabel) return;
    const typedTitle = readTitle(restoreTypedText(heading));
    // A title of only punctuation or emoji has an empty slug.
    heading.properties.id ||= slugger.slug(slug(typedTitle) ? typedTitle : 'section');
    if (!mayLink) return;
    const href = `#${encodeURIComponent(String(heading.properties.id).toWellFormed())}`;
    const html = `<a class="anchor" href="${href}" aria-label="${escapeHtml(title)}"></a>`;
    heading.children.push({ type: 'text', value: slots.createPlaceholder({ slot: 'anchor', html }) });
    headings.push({ element: heading, title, href });
  }

  function addAnchorsBelow(node: Root | Element, options: { mayLink: boolean }): void {
    visitElements(node, (element, parent) => {
      if (isHeading(element)) addAnchor(element, parent, options);
      else if (INTERACTIVE_TAGS.has(element.tagName)) addAnchorsBelow(element, { mayLink: false });
      else return undefined;
      return 'skip';
    });
  }

  addAnchorsBelow(tree, { mayLink: true });
  return headings;
}
