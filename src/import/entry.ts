import { translate } from '../content/habits.ts';
import { flagOf } from '../content/yaml-values.ts';
import { type Data, listOf } from './data.ts';
import { dateInName, dateUnder, isAhead, type OldDocument } from './document.ts';
import type { Publication } from './tool.ts';

/** A document of the old site, with how it was published and where the import will write it. */
export interface Entry extends Publication {
  document: OldDocument;
  /** The path of the new file, relative to `content/`. */
  target: string;
}

/** Returns whether the entry will be a draft, or a post whose date is still to come. */
export function isHidden(entry: Entry): boolean {
  const data = newKeys(entry);
  const date = dateUnder({ data }, 'date') ?? dateInName(entry.document);
  return flagOf(data.draft) === true || (entry.kind === 'post' && isAhead(date));
}

/** Returns whether the entry is a post that the new site's lists and feeds will show. */
export function isListed(entry: Entry): boolean {
  return entry.kind === 'post' && !isHidden(entry) && !isUnlisted(entry);
}

export function isUnlisted(entry: Entry): boolean {
  return flagOf(newKeys(entry).unlisted) === true;
}

/**
 * Returns the tags or aliases that a build will read from the imported file, including those under other generators'
 * keys, such as `categories` and `redirect_from`.
 */
export function asBuilt(entry: Entry, key: 'tags' | 'aliases'): string[] {
  return listOf(translate(newKeys(entry), () => undefined).data[key]);
}

/** Returns the document's front matter with the import's changes applied. */
function newKeys({ document, changes }: Entry): Data {
  return {
    ...document.data,
    ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)),
  };
}
