import { normalizeFrontMatter } from '../../content/front-matter/key-aliases.ts';
import { parseBoolean } from '../../content/front-matter/plain-values.ts';
import { findHidingReason, readVisibility } from '../../content/front-matter/visibility.ts';
import { toUtcTimestamp } from '../../model/post.ts';
import type { PublishInfo } from '../generators/publish-info.ts';
import { findDate, isInFuture, type OldDocument, parseDateFromName } from '../source/document.ts';
import { type LooseRecord, toTextList } from '../source/loose-values.ts';

/** A post or page of the site that is being imported, with how it was published and where the import will write it. */
export interface ImportEntry extends PublishInfo {
  document: OldDocument;
  /** The path of the new file, relative to `content/`. */
  target: string;
}

/** Returns whether the entry will be hidden by its keys, or is a post whose date is still to come. */
export function isHidden(entry: ImportEntry): boolean {
  const data = mergeFrontMatter(entry);
  const date = findDate({ data }, 'date') ?? parseDateFromName(entry.document);
  const reason = findHidingReason(readVisibility(data), 'UTC', toUtcTimestamp(Date.now()));
  return reason !== undefined || (entry.kind === 'post' && isInFuture(date));
}

/** Returns whether the entry is a post that the new site's lists and feeds will show. */
export function isListed(entry: ImportEntry): boolean {
  return entry.kind === 'post' && !isHidden(entry) && !isUnlisted(entry);
}

export function isUnlisted(entry: ImportEntry): boolean {
  const data = mergeFrontMatter(entry);
  return parseBoolean(data.unlisted) === true || readVisibility(data).unlistedBy !== undefined;
}

/**
 * Returns the tags or aliases that a build will read from the imported file, including those under other generators'
 * keys, such as `categories` and `redirect_from`.
 */
export function resolveListKey(entry: ImportEntry, key: 'tags' | 'aliases'): string[] {
  const findNoLine = (): undefined => undefined;
  return toTextList(normalizeFrontMatter(mergeFrontMatter(entry), findNoLine).data[key]);
}

/**
 * Returns the document's front matter with the import's changes applied. A key that the import removes has the value
 * null.
 */
export function mergeFrontMatter({ document, changes }: ImportEntry): LooseRecord {
  return {
    ...document.data,
    ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)),
  };
}
