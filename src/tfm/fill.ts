import type { Markup, Slot } from './markup.ts';

/** Joins the parts into HTML. What `fill` returns goes in as it is, so it does its own escaping. */
export function fillSlots(parts: Markup['parts'], fill: (slot: Slot) => string): string {
  return parts.map((part) => (typeof part === 'string' ? part : fill(part))).join('');
}
