import type { AnchorSlot, Markup, Slot } from '../../tfm/markup.ts';
import type { Slice } from './packs.ts';

/**
 * The small part of a compiled text that every build needs. The rest is loaded only for a page that has to be rendered.
 */
export interface Outline extends Pick<Markup, 'form' | 'hashtags' | 'opening' | 'warnings'> {
  /** The slots for links, images and hashtags, in order. The linker fills them, since they depend on the site. */
  references: Exclude<Slot, AnchorSlot>[];
  mentions: { id: string; name: string }[];
  /** Where the whole compiled text is in the cache's pack files. */
  slice: Slice;
}

export function outlineOf({ form, hashtags, opening, warnings, parts, entities }: Markup, slice: Slice): Outline {
  const references = parts.filter((part) => typeof part !== 'string' && part.slot !== 'anchor');
  const mentions = entities.mentions.map(({ id, name }) => ({ id, name }));
  return { form, hashtags, opening, warnings, references, mentions, slice };
}
