import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCached, sealed } from '../../cache/sealed.ts';
import { codeStamp } from '../../package.ts';
import type { AnchorSlot, Markup, Slot } from '../../tfm/markup.ts';

/** The little that every build needs of every text. The rest is read only for a page that has to be rendered. */
export interface Outline extends Pick<Markup, 'form' | 'hashtags' | 'opening' | 'warnings'> {
  /** The slots that the site has a say in, in order. */
  references: Exclude<Slot, AnchorSlot>[];
  mentions: { id: string; name: string }[];
}

export function outlineOf({ form, hashtags, opening, warnings, parts, entities }: Markup): Outline {
  const references = parts.filter((part) => typeof part !== 'string' && part.slot !== 'anchor');
  const mentions = entities.mentions.map(({ id, name }) => ({ id, name }));
  return { form, hashtags, opening, warnings, references, mentions };
}

/** Each whole text is a file there, named by its key. */
export function textsFolder(cacheDir: string): string {
  return join(cacheDir, 'texts');
}

export function storeMarkup(folder: string, key: string, markup: Markup): void {
  // In place, since half a text has a broken seal and is compiled again.
  writeFileSync(join(folder, key), sealed(markup, codeStamp() + key));
}

export function storedMarkup(folder: string, key: string): Markup | undefined {
  return readCached(join(folder, key), codeStamp() + key);
}
