import type { PluralForms } from '../model/strings.ts';
import type { en } from './words/en.ts';

// Types for translations of the strings that readers see. The English strings define the keys and placeholders.

export type StringKey = keyof typeof en;

/** All strings of one language, with their `{placeholders}` not yet filled in. */
export type UiTranslation = { [K in StringKey]: (typeof en)[K] extends string ? string : PluralForms };

/** The strings that a site replaces in its config's `theme.strings`. A plain string may replace plural forms. */
export type StringOverrides = { [K in StringKey]?: UiTranslation[K] | string };

/** Matches a placeholder such as `{count}`, and captures its name. */
export const PLACEHOLDER = /\{(\w+)\}/g;

/** Returns the distinct placeholder names in a string or in all of its plural forms. */
export function listPlaceholders(message: string | PluralForms): string[] {
  const text = typeof message === 'string' ? message : Object.values(message).join(' ');
  return [
    ...new Set(Array.from(text.matchAll(PLACEHOLDER), ([placeholder]) => placeholder.slice('{'.length, -'}'.length))),
  ];
}
