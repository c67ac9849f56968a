import type { Element, ElementContent, Parents, Properties, RootContent } from 'hast';

// A temporary span marks text for a later step of the compiler, and is removed before the HTML is written. It is an
// element because nothing else survives the parsing of raw HTML, which rebuilds the tree.

/** Returns the `data` that makes a Markdown node a temporary span. */
export function toTemporarySpanData(properties: Properties = {}): { hName: string; hProperties: Properties } {
  return { hName: 'span', hProperties: { dataTfmTemporary: '', ...properties } };
}

export function createTemporarySpan(properties: Properties, children: ElementContent[]): Element {
  return { type: 'element', tagName: 'span', properties: toTemporarySpanData(properties).hProperties, children };
}

/** Replaces each temporary span below `parent` with its content. */
export function removeTemporarySpans(parent: Parents): void {
  const isTemporary = (node: RootContent): node is Element =>
    node.type === 'element' && 'dataTfmTemporary' in node.properties;
  for (const child of parent.children) if (child.type === 'element') removeTemporarySpans(child);
  if (!parent.children.some(isTemporary)) return;
  parent.children = parent.children.flatMap<RootContent>((child) => (isTemporary(child) ? child.children : [child]));
}
