import type { Plural } from '../model/words.ts';
import type { en } from './words/en.ts';

// Types for translations of the strings that readers see. The English strings define the keys and placeholders.

export type Key = keyof typeof en;

/** All strings of one language, with their `{placeholders}` not yet filled in. */
export type Words = { [K in Key]: (typeof en)[K] extends string ? string : Plural };

/** The strings that a site replaces in its config's `theme.strings`. A plain string may replace plural forms. */
export type OwnWords = { [K in Key]?: Words[K] | string };

export const PLACEHOLDER = /\{(\w+)\}/g;

/** Returns the distinct placeholder names in a string or in all of its plural forms. */
export function placeholdersOf(wording: string | Plural): string[] {
  const text = typeof wording === 'string' ? wording : Object.values(wording).join(' ');
  return [...new Set(Array.from(text.matchAll(PLACEHOLDER), ([placeholder]) => placeholder.slice(1, -1)))];
}
