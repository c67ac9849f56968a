import { randomUUID } from 'node:crypto';
import type { CompiledMarkup, MarkupSlot } from '../markup.ts';

/**
 * Surrounds each placeholder. It is random so that no text can contain it. `split` removes every occurrence, so the
 * compiled result is still deterministic.
 */
const DELIMITER = randomUUID();

/**
 * Carries slots (gaps in the HTML that are filled once the site is known) through the HTML serializer. Each slot stands
 * in the tree as a placeholder string that the serializer has no need to escape.
 */
export class SlotPlaceholders {
  readonly #slots: MarkupSlot[] = [];

  /** Registers a slot, and returns the text to put in the tree in its place. */
  createPlaceholder(slot: MarkupSlot): string {
    const slotIndex = this.#slots.length;
    this.#slots.push(slot);
    return `${DELIMITER}${slotIndex}${DELIMITER}`;
  }

  /** Splits serialized HTML into strings and the slots whose placeholders stood between them. */
  split(html: string): CompiledMarkup['parts'] {
    // The pieces alternate between HTML and the index of a slot. Empty strings are dropped.
    const pieces = html.split(DELIMITER).map((piece, index) => (index % 2 === 0 ? piece : this.#slots[Number(piece)]));
    return pieces.filter((part): part is string | MarkupSlot => Boolean(part));
  }
}
