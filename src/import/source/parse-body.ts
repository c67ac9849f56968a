import type { Root } from 'mdast';
import { VFile } from 'vfile';
import { BoundedCache } from '../../cache/bounded-cache.ts';
import { UserError } from '../../model/problem.ts';
import { parseMarkdown } from '../../tfm/parse/parse.ts';
import type { OldDocument } from './document.ts';

/** Caches the latest tree, because several steps parse the same body and most leave the body unchanged. */
const lastTreeCache = new BoundedCache<string, Root>(1);

/**
 * Parses a document's Markdown as the build does. A body that the build would refuse, such as one that is nested too
 * deeply, therefore throws here too, with the line number in the old file. The tree is shared, so do not change it.
 */
export function parseBody({ body, bodyOffset }: Pick<OldDocument, 'body' | 'bodyOffset'>): Root {
  try {
    return lastTreeCache.getOrCreate(body, () => parseMarkdown(new VFile(body)));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // `bodyOffset` is the number of lines before the body, which the front matter takes up.
    throw new UserError(error.message, error.fix, { line: bodyOffset + (error.location.line ?? 1) });
  }
}
