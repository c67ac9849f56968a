import type { AnchorSlot, Markup, Slot } from '../../tfm/markup.ts';
import type { Slice } from './packs.ts';

/** The little that every build needs of every text. The rest is read only for a page that has to be rendered. */
export interface Outline extends Pick<Markup, 'form' | 'hashtags' | 'opening' | 'warnings'> {
  /** The slots that the site has a say in, in order. */
  references: Exclude<Slot, AnchorSlot>[];
  mentions: { id: string; name: string }[];
  /** Where the rest is. */
  slice: Slice;
}

export function outlineOf({ form, hashtags, opening, warnings, parts, entities }: Markup, slice: Slice): Outline {
  const references = parts.filter((part) => typeof part !== 'string' && part.slot !== 'anchor');
  const mentions = entities.mentions.map(({ id, name }) => ({ id, name }));
  return { form, hashtags, opening, warnings, references, mentions, slice };
}
