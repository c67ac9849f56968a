import type { Markup, Slot } from './markup.ts';

/**
 * Joins compiled parts into HTML, calling `fill` for each slot (a gap left for a URL, image, hashtag link or heading
 * anchor). The result of `fill` is inserted as it is, so `fill` must do its own escaping.
 */
export function fillSlots(parts: Markup['parts'], fill: (slot: Slot) => string): string {
  return parts.map((part) => (typeof part === 'string' ? part : fill(part))).join('');
}
