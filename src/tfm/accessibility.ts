import type { Element, Root } from 'hast';
import { plainTextOf } from './plain-text.ts';
import { classesOf, eachElement } from './tree.ts';

/** Adds what the usual HTML for GitHub Flavored Markdown lacks for keyboard and screen reader users. */
export function makeAccessible(tree: Root): void {
  eachElement(tree, (element) => {
    const { tagName, properties } = element;
    // Tables and code blocks may scroll sideways, and a keyboard can scroll only an element that takes focus.
    if (tagName === 'table' || tagName === 'pre') properties.tabIndex ??= 0;
    // An empty header cell would be announced as a header without a name.
    if (tagName === 'th' && element.children.length === 0) element.tagName = 'td';
    if (tagName === 'li' && classesOf(element).includes('task-list-item')) labelCheckbox(element);
  });
}

/** Labels a task list item's checkbox with the first line of the item's text, leaving out nested lists. */
function labelCheckbox(item: Element): void {
  const first = item.children.find((child) => child.type === 'element');
  const line = first?.tagName === 'p' ? first : item;
  const checkbox = line.children.find((child) => child.type === 'element');
  if (checkbox?.tagName !== 'input') return;
  const text = plainTextOf(line, { leaveOut: ({ tagName }) => tagName === 'ul' || tagName === 'ol' });
  checkbox.properties.ariaLabel ??= text.split('\n', 1)[0] || 'Task';
}
