import type { Plural } from '../model/words.ts';
import type { en } from './words/en.ts';

export type Key = keyof typeof en;

/** One language, as written. */
export type Words = { [K in Key]: (typeof en)[K] extends string ? string : Plural };

/** What a site writes in `theme.strings`. */
export type OwnWords = { [K in Key]?: Words[K] | string };

export const PLACEHOLDER = /\{(\w+)\}/g;

/** The names in braces, each once. */
export function placeholdersOf(wording: string | Plural): string[] {
  const text = typeof wording === 'string' ? wording : Object.values(wording).join(' ');
  return [...new Set(Array.from(text.matchAll(PLACEHOLDER), ([placeholder]) => placeholder.slice(1, -1)))];
}
