// The file that keeps a post's comments beside it, such as `hello.comments.json` for `hello.md`. The importer writes
// it and the build reads it. docs/comments.md describes the format.

import { z } from 'zod';

const idSchema = z.union([z.string().min(1), z.number()]).transform(String);

const storedCommentSchema = z.object({
  id: idSchema,
  /** The id of the comment that this one answers. */
  parent: idSchema.nullish(),
  author: z.string().nullish(),
  /** The author's website. */
  url: z.string().nullish(),
  date: z.string().nullish(),
  html: z.string(),
});

export const commentsFileSchema = z.array(storedCommentSchema);

export type StoredComment = z.output<typeof storedCommentSchema>;

/** Returns the path of the comments file that belongs to a Markdown file. */
export function toCommentsPath(markdownPath: string): string {
  return markdownPath.replace(/\.\w+$/, '.comments.json');
}
