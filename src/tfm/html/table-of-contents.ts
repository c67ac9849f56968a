import type { Element, Root } from 'hast';
import { getClassNames, visitElements } from '../tree.ts';
import type { TitledHeading } from './heading-anchors.ts';

// Fills the empty list that kramdown's `{:toc}` leaves in a text with links to the text's headings.

/** Fills the first such list, as kramdown does, and removes any other. A heading with the class `no_toc` is left out. */
export function fillTableOfContents(tree: Root, headings: TitledHeading[]): void {
  let remaining = headings.filter(({ element }) => !getClassNames(element).includes('no_toc'));
  visitElements(tree, (list, parent) => {
    if (!('dataToc' in list.properties) || !/^[ou]l$/.test(list.tagName)) return;
    if (list.children.some(({ type }) => type === 'element')) return;
    if (remaining.length === 0) parent.children = parent.children.filter((child) => child !== list);
    list.children = renderItems(remaining, list.tagName);
    remaining = [];
  });
}

/** Renders a list item for each heading, with the lower headings that follow it in a nested list. */
function renderItems(headings: TitledHeading[], listTag: string): Element[] {
  const sections: { heading: TitledHeading; subheadings: TitledHeading[] }[] = [];
  for (const heading of headings) {
    const current = sections.at(-1);
    if (current && heading.element.tagName > current.heading.element.tagName) current.subheadings.push(heading);
    else sections.push({ heading, subheadings: [] });
  }
  return sections.map(({ heading: { href, title }, subheadings }) => {
    const link = createElement('a', [{ type: 'text', value: title }], { href });
    const sublist = subheadings.length > 0 ? [createElement(listTag, renderItems(subheadings, listTag))] : [];
    return createElement('li', [link, ...sublist]);
  });
}

function createElement(tagName: string, children: Element['children'], properties = {}): Element {
  return { type: 'element', tagName, properties, children };
}
