import { escapeHtml } from '../../model/escape.ts';
import { isPlainObject, isPrimitive, readProperty } from '../script/values.ts';
import { toText } from '../source/loose-values.ts';
import type { TemplateTagArguments } from './embeds.ts';

// Turns the attributes of an element in MDX or in an Astro page into text, and writes the element's HTML tag.

const HTML_NAMES: Record<string, string> = { className: 'class', htmlFor: 'for' };
export const VOID_ELEMENT = /^(area|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;
/** The components of `astro:assets` that show a picture. */
export const PICTURE_COMPONENT = /^(Image|Picture)$/;

/** Returns an attribute's value as text, or undefined if it is unknown or false. An imported picture gives its path. */
export function toAttributeText(name: string, value: unknown): string | undefined {
  if (isPrimitive(value)) return value === false || value === null || value === undefined ? undefined : String(value);
  if (name === 'style' && isPlainObject(value)) {
    const declarations = Object.entries(value).map(
      ([property, setting]) => `${property.replace(/[A-Z]/g, '-$&').toLowerCase()}: ${toText(setting) ?? ''}`,
    );
    return declarations.join('; ');
  }
  if (Array.isArray(value)) return value.every(isPrimitive) ? value.join(', ') : undefined;
  return toText(readProperty(value, 'src') ?? readProperty(readProperty(value, 'default'), 'src'));
}

export function formatOpeningTag(name: string, attributes: TemplateTagArguments): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    // A name with a colon, such as `client:load`, is a directive to Astro.
    value === undefined || /^(client|is|set|transition|class):/.test(key)
      ? []
      : ` ${Object.hasOwn(HTML_NAMES, key) ? HTML_NAMES[key] : key}="${escapeHtml(value)}"`,
  );
  return `<${name}${written.join('')}>`;
}
