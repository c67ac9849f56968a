import type { AnchorSlot, CompiledMarkup, MarkupSlot } from '../../tfm/markup.ts';
import type { PackSlice } from './packs.ts';

/**
 * The small part of a compiled text that every build needs. The rest is loaded only for a page that has to be rendered.
 */
export interface TextOutline
  extends Pick<CompiledMarkup, 'form' | 'hashtags' | 'opening' | 'warnings' | 'undefinedShortcodes'> {
  /**
   * The slots (placeholders in the HTML) for links, images and hashtags, in order. The linker fills them, since they
   * depend on the site.
   */
  references: Exclude<MarkupSlot, AnchorSlot>[];
  mentions: { id: string; name: string }[];
  /** Where the whole compiled text is in the cache's pack files. */
  slice: PackSlice;
}

export function toTextOutline(
  { form, hashtags, opening, warnings, undefinedShortcodes, parts, entities }: CompiledMarkup,
  slice: PackSlice,
): TextOutline {
  const references = parts.filter((part) => typeof part !== 'string' && part.slot !== 'anchor');
  const mentions = entities.mentions.map(({ id, name }) => ({ id, name }));
  return { form, hashtags, opening, warnings, undefinedShortcodes, references, mentions, slice };
}
