import GithubSlugger, { slug } from 'github-slugger';
import type { Element, Root } from 'hast';
import { escapeHtml } from '../model/escape.ts';
import { isFootnoteMark, isFootnoteSection, plainTextOf } from './plain-text.ts';
import type { Slots } from './slots.ts';
import { eachElement, isHeading } from './tree.ts';

/** Elements inside which a heading gets no anchor link, because a link must not be nested in another control. */
const INTERACTIVE = new Set(['a', 'button', 'summary']);

/** Lists the targets that a URL fragment can point at: every `id`, and the `name` of every `<a>`. */
export function anchorsOf(tree: Root): string[] {
  const anchors = new Set<string>();
  eachElement(tree, ({ tagName, properties: { id, name } }) => {
    if (id) anchors.add(String(id));
    if (name && tagName === 'a') anchors.add(String(name));
  });
  return [...anchors];
}

/** Gives each heading an id, as GitHub would, and appends a slot for the heading's link to itself. */
export function anchorHeadings(tree: Root, slots: Slots): void {
  const slugger = new GithubSlugger();
  // Ids that the text already uses are reserved, so that a generated id gets a numeric suffix instead of clashing.
  for (const taken of anchorsOf(tree)) slugger.occurrences[taken] = 0;

  function anchor(heading: Element, parent: Root | Element, mayLink: boolean): void {
    const title = plainTextOf(heading, { leaveOut: isFootnoteMark }).replace(/[\t\n]+/g, ' ');
    const isFootnoteLabel = parent.type === 'element' && isFootnoteSection(parent);
    if (title.trim() === '' || isFootnoteLabel) return;
    heading.properties.id ||= slugger.slug(slug(title) ? title : 'section');
    if (!mayLink) return;
    const href = `#${encodeURIComponent(String(heading.properties.id).toWellFormed())}`;
    const html = `<a class="anchor" href="${href}" aria-label="${escapeHtml(title)}"></a>`;
    heading.children.push({ type: 'text', value: slots.mark({ slot: 'anchor', html }) });
  }

  function anchorBelow(node: Root | Element, mayLink: boolean): void {
    eachElement(node, (element, parent) => {
      if (isHeading(element)) anchor(element, parent, mayLink);
      else if (INTERACTIVE.has(element.tagName)) anchorBelow(element, false);
      else return undefined;
      return 'skip';
    });
  }

  anchorBelow(tree, true);
}
