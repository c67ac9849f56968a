import { randomUUID } from 'node:crypto';
import type { Markup, Slot } from './markup.ts';

/**
 * Surrounds each placeholder. It is random so that no text can contain it. `split` removes every occurrence, so the
 * compiled result is still deterministic.
 */
const FENCE = randomUUID();

/**
 * Carries slots (gaps in the HTML that are filled once the site is known) through the HTML serializer. Each slot stands
 * in the tree as a placeholder string that the serializer has no need to escape.
 */
export class Slots {
  readonly #slots: Slot[] = [];

  /** Registers a slot, and returns the text to put in the tree in its place. */
  mark(slot: Slot): string {
    return `${FENCE}${this.#slots.push(slot) - 1}${FENCE}`;
  }

  /** Splits serialized HTML into strings and the slots whose placeholders stood between them. */
  split(html: string): Markup['parts'] {
    const pieces = html.split(FENCE).map((piece, index) => (index % 2 === 0 ? piece : this.#slots[Number(piece)]));
    return pieces.filter((part): part is string | Slot => Boolean(part));
  }
}
