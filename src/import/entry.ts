import { translate } from '../content/habits.ts';
import { flagOf } from '../content/yaml-values.ts';
import { type Data, listOf } from './data.ts';
import { dateInName, dateUnder, isAhead, type OldDocument } from './document.ts';
import type { Publication } from './tool.ts';

/** A document, how it was published, and where it goes. */
export interface Entry extends Publication {
  document: OldDocument;
  /** Under `content/`. */
  target: string;
}

/** A draft, or a post that is not yet due. */
export function isHidden(entry: Entry): boolean {
  const data = newKeys(entry);
  const date = dateUnder({ data }, 'date') ?? dateInName(entry.document);
  return flagOf(data.draft) === true || (entry.kind === 'post' && isAhead(date));
}

/** A post that the site's lists and feeds show. */
export function isListed(entry: Entry): boolean {
  return entry.kind === 'post' && !isHidden(entry) && !isUnlisted(entry);
}

export function isUnlisted(entry: Entry): boolean {
  return flagOf(newKeys(entry).unlisted) === true;
}

/** The list that a build will make of a document's keys. */
export function asBuilt(entry: Entry, key: 'tags' | 'aliases'): string[] {
  return listOf(translate(newKeys(entry), () => undefined).data[key]);
}

function newKeys({ document, changes }: Entry): Data {
  return {
    ...document.data,
    ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)),
  };
}
