// Reads the comments that are kept beside a post or page, and arranges them in threads. Anybody may have edited the
// file, so its HTML is sanitized here even though the importer has done so.

import { readFileSync } from 'node:fs';
import { isWebUrl } from '../../config/values.ts';
import type { ReaderComment } from '../../model/post.ts';
import { UserError } from '../../model/problem.ts';
import type { AssemblyContext } from '../assemble/context.ts';
import { parseDate, toPostDate } from '../dates/convert.ts';
import { decodeText } from '../sources/decode-text.ts';
import { commentsFileSchema, type StoredComment, toCommentsPath } from './comments-file.ts';

/** A reply that would be nested deeper is shown beside its parent, so that it has room on a narrow screen. */
const MAX_THREAD_DEPTH = 4;
const FORMAT_FIX =
  'Write a list such as [{ "id": "1", "author": "Ana", "date": "2024-03-01", "html": "<p>Hello</p>" }].';

/** Returns the comments of the Markdown file at `path` under `content/`, or undefined if it has none. */
export async function loadComments(
  path: string,
  { files, config, problems }: AssemblyContext,
): Promise<ReaderComment[] | undefined> {
  const commentsPath = toCommentsPath(path);
  const absolutePath = files.content.get(commentsPath);
  if (!absolutePath) return undefined;
  const { sanitizeComment } = await import('./sanitize-comment.ts');
  try {
    const stored = parseCommentsFile(decodeText(readFileSync(absolutePath)));
    const threads = arrangeInThreads(stored, ({ id, author, url, date, html }) => {
      const written = date ? parseDate(date) : undefined;
      if (date && !written) throw new UserError(`The date of comment ${id} cannot be read.`, 'Write it as 2024-03-01.');
      return {
        id,
        author: author?.trim() ?? '',
        url: url && isWebUrl(url) ? url : undefined,
        published: written && toPostDate(written, config.timezone),
        html: sanitizeComment(html),
        replies: [],
      };
    });
    return threads.length > 0 ? threads : undefined;
  } catch (error) {
    problems.record(error, { file: `content/${commentsPath}` });
    return undefined;
  }
}

function parseCommentsFile(text: string): StoredComment[] {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new UserError(`The comments are not valid JSON: ${(error as Error).message}.`, FORMAT_FIX);
  }
  const { data, error } = commentsFileSchema.safeParse(json);
  if (data) return data;
  const [index, key] = error.issues[0]?.path ?? [];
  if (index === undefined) throw new UserError('The comments are not a list.', FORMAT_FIX);
  throw new UserError(`Comment number ${Number(index) + 1} has no valid \`${String(key ?? 'id')}\`.`, FORMAT_FIX);
}

/** Nests each comment under its parent. One whose parent does not come before it in the file starts a thread. */
function arrangeInThreads(
  stored: StoredComment[],
  convert: (comment: StoredComment) => ReaderComment,
): ReaderComment[] {
  const threads: ReaderComment[] = [];
  const replyPlaces = new Map<string, { list: ReaderComment[]; depth: number }>();
  for (const storedComment of stored) {
    const comment = convert(storedComment);
    if (replyPlaces.has(comment.id)) throw new UserError(`Two comments have the id ${comment.id}.`, 'Change one.');
    const place = replyPlaces.get(storedComment.parent ?? '') ?? { list: threads, depth: 1 };
    place.list.push(comment);
    replyPlaces.set(
      comment.id,
      place.depth < MAX_THREAD_DEPTH ? { list: comment.replies, depth: place.depth + 1 } : place,
    );
  }
  return threads;
}
