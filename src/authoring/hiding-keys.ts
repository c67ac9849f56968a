import type { FrontMatterData } from '../content/front-matter/plain-values.ts';
import { splitFrontMatter } from '../content/front-matter/split.ts';
import { readHeaderKeys } from '../content/front-matter/unfenced-header.ts';
import { describeHidingReason, findHidingReason, readVisibility } from '../content/front-matter/visibility.ts';
import { toUtcTimestamp } from '../model/post.ts';
import { AuthoringError, type PostInput } from './input.ts';

/**
 * Returns `draft: false` or `unlisted: false` where an app asks for it and another tool's key says otherwise. Without
 * such a key, an edit only removes `draft` or `unlisted`.
 */
export function buildOverrides(data: FrontMatterData, input: PostInput): FrontMatterData {
  // `heldBy` is the key that keeps the post unpublished, and `unlistedBy` the key that keeps it out of lists. A key
  // is ambiguous if it may mean something else, as `hidden` may, and only then does `draft: false` override it.
  const { heldBy, expiryDate, unlistedBy } = readVisibility({ ...data, draft: undefined, unlisted: undefined });
  return {
    ...(input.draft === false && (heldBy?.isAmbiguous || expiryDate?.isAmbiguous) && { draft: false }),
    ...(input.unlisted === false && unlistedBy && { unlisted: false }),
  };
}

/**
 * Throws a 409 if an app's edit would publish a hidden post by accident, or asks to publish one that would stay hidden.
 * An app does not see a key such as `password`, so it may not remove one either.
 */
export function assertEditKeepsHiding(
  { file, text, edited }: { file: string; text: string; edited: string },
  input: PostInput,
  timezone: string,
): void {
  const before = splitFrontMatter(text);
  // A `bodyOffset` of 0 means that the file has no front matter. Its first lines may still hide it, with `Key: value`
  // lines that lack the `---` fences. An edit adds front matter, after which those lines would no longer be read.
  if (before.bodyOffset === 0 && Object.values(readVisibility(readHeaderKeys(before))).some(Boolean)) {
    const cause = `The first lines of ${file} say who may see it, but they are not front matter.`;
    throw new AuthoringError(409, cause, 'Put them between two --- lines, in git.');
  }
  if (input.draft !== false) return;
  const reason = findHidingReason(readVisibility(splitFrontMatter(edited).data), timezone, toUtcTimestamp(Date.now()));
  if (!reason || reason.kind === 'scheduled') return;
  throw new AuthoringError(409, `${file}: ${describeHidingReason(reason).cause}`, 'Remove that key in git.');
}
