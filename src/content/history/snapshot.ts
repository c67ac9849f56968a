import type { z } from 'zod';
import { digestOf } from '../../model/digest.ts';
import type { Post } from '../../model/post.ts';
import { UserError } from '../../model/problem.ts';
import { findDeclaredType } from '../assemble/post-type.ts';
import { type PostFields, postFieldsSchema } from '../front-matter/fields.ts';
import { assertPostSizeLimit } from '../front-matter/limits.ts';
import { splitFrontMatter } from '../front-matter/split.ts';
import { readHeaderKeys } from '../front-matter/unfenced-header.ts';
import { omitBlankValues } from '../front-matter/value-schemas.ts';
import { readVisibility, type Visibility } from '../front-matter/visibility.ts';
import { decodeText } from '../sources/decode-text.ts';
import type { SourceFile } from '../sources/source-file.ts';

/** The front-matter keys that decide which post a file is, and whether and when it is visible. */
const identitySchema = postFieldsSchema.pick({
  id: true,
  guid: true,
  draft: true,
  unlisted: true,
  date: true,
  permalink: true,
  path: true,
});

type Identity = z.output<typeof identitySchema>;

/**
 * A summary of one version of a post's file: which post it was, and whether readers could see it. It holds none of the
 * text.
 */
export interface PostSnapshot extends Identity {
  textDigest: string;
  /** What other tools' keys say. `draft` does not include their effect. */
  visibility: Visibility;
  /** The type according to the front matter alone. The body is not parsed, so an untitled essay counts as a status. */
  type: Post['type'];
}

/**
 * Summarizes a committed version of a post. Returns null for a version that could not be built, and so changed nothing
 * that readers saw.
 */
export function parseSnapshot(bytes: Buffer): PostSnapshot | null {
  try {
    assertPostSizeLimit(bytes.length);
    const text = decodeText(bytes);
    if (text.trim() === '') return null;
    const textDigest = digestOf(text);
    const frontMatter = splitFrontMatter(text);
    const data = omitBlankValues(frontMatter.data);
    const identity = identitySchema.safeParse(data).data;
    if (!identity) return null;
    const visibility = readVisibility(readHeaderKeys(frontMatter));
    return buildSnapshot(identity, { textDigest, visibility }, postFieldsSchema.safeParse(data).data);
  } catch (error) {
    if (error instanceof UserError) return null;
    throw error;
  }
}

/** Summarizes a file that has already been parsed. */
export function toSnapshot({ fields, textDigest, visibility }: SourceFile<PostFields>): PostSnapshot {
  return buildSnapshot(fields, { textDigest, visibility }, fields);
}

/** `fields` is undefined if a key outside `identity` is invalid. The post then counts as a status. */
function buildSnapshot(
  identity: Identity,
  { textDigest, visibility }: Pick<PostSnapshot, 'textDigest' | 'visibility'>,
  fields: PostFields | undefined,
): PostSnapshot {
  const { id, guid, draft, date, permalink, path } = identity;
  const unlisted = identity.unlisted || visibility.unlistedBy !== undefined;
  const declaredType = fields && findDeclaredType(fields);
  const type = declaredType ?? (fields?.title ? 'essay' : 'status');
  return { id, guid, draft, unlisted, date, permalink, path, textDigest, visibility, type };
}
