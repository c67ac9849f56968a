import { randomUUID } from 'node:crypto';
import type { Markup, Slot } from './markup.ts';

/** Nobody can write what they cannot guess, and `split` takes every one out again, so the result is still pure. */
const FENCE = randomUUID();

/** Carries slots through the HTML serializer, as words that it has no need to escape. */
export class Slots {
  readonly #slots: Slot[] = [];

  /** The text to put in the tree where the slot belongs. */
  mark(slot: Slot): string {
    return `${FENCE}${this.#slots.push(slot) - 1}${FENCE}`;
  }

  split(html: string): Markup['parts'] {
    const pieces = html.split(FENCE).map((piece, index) => (index % 2 === 0 ? piece : this.#slots[Number(piece)]));
    return pieces.filter((part): part is string | Slot => Boolean(part));
  }
}
