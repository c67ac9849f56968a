import type { Properties } from 'hast';
import type { Node } from 'mdast';
import { find, html } from 'property-information';
import { lazyRequire } from '../lazy-require.ts';
import { isScriptUrl } from '../url-scheme.ts';
import type { AttributeList } from './attribute-list.ts';

// Puts the attributes of a list on a Markdown node, whose `hProperties` become the attributes of its HTML element.

const loadDecoder = lazyRequire<typeof import('micromark-util-decode-string')>('micromark-util-decode-string');

function decodeValue(value: string): string {
  return value.includes('&') ? loadDecoder().decodeString(value) : value;
}

/** Returns the name of an attribute that could run a script: an event handler, or an address such as `javascript:`. */
export function findScriptAttribute({ attributes }: AttributeList): string | undefined {
  const canRunScript = ([name, value]: [string, string]): boolean =>
    name.startsWith('on') ||
    (/(?:href|^src)$/.test(name) && isScriptUrl(decodeValue(value), name === 'src' ? 'image' : 'link'));
  return attributes.entries().find(canRunScript)?.[0];
}

/** Returns `properties` with a list's attributes added. Classes add up, and any other attribute replaces its namesake. */
export function mergeProperties(
  properties: Properties | undefined,
  { attributes, classes }: AttributeList,
): Properties {
  const merged = { ...properties };
  for (const [name, value] of attributes) {
    const { property, boolean, overloadedBoolean } = find(html, name);
    merged[property] = boolean || (overloadedBoolean && value === '') ? value !== 'false' : decodeValue(value);
  }
  if (classes.length > 0) merged.className = [...(Array.isArray(merged.className) ? merged.className : []), ...classes];
  return merged;
}

export function setAttributes(node: Node, list: AttributeList): void {
  node.data = { ...node.data, hProperties: mergeProperties(node.data?.hProperties, list) };
}
