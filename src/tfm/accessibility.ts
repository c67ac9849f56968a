import type { Element, Root } from 'hast';
import { plainTextOf } from './plain-text.ts';
import { classesOf, eachElement } from './tree.ts';

/** Mends what GFM's usual HTML lacks for a keyboard or a screen reader. */
export function makeAccessible(tree: Root): void {
  eachElement(tree, (element) => {
    const { tagName, properties } = element;
    // Both may scroll sideways, which a keyboard can do only to what it can focus.
    if (tagName === 'table' || tagName === 'pre') properties.tabIndex ??= 0;
    if (tagName === 'th' && element.children.length === 0) element.tagName = 'td';
    if (tagName === 'li' && classesOf(element).includes('task-list-item')) labelCheckbox(element);
  });
}

function labelCheckbox(item: Element): void {
  const first = item.children.find((child) => child.type === 'element');
  const line = first?.tagName === 'p' ? first : item;
  const checkbox = line.children.find((child) => child.type === 'element');
  if (checkbox?.tagName !== 'input') return;
  const text = plainTextOf(line, { leaveOut: ({ tagName }) => tagName === 'ul' || tagName === 'ol' });
  checkbox.properties.ariaLabel ??= text.split('\n', 1)[0] || 'Task';
}
