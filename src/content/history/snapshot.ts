import type { z } from 'zod';
import { digestOf } from '../../model/digest.ts';
import type { Post } from '../../model/post.ts';
import { Fault } from '../../model/problem.ts';
import { type PostFields, postFields } from '../fields.ts';
import { splitFrontMatter } from '../front-matter.ts';
import { refuseLongPost } from '../limits.ts';
import { declaredType } from '../post-type.ts';
import type { Source } from '../source.ts';
import { decodeText } from '../text.ts';
import { omitBlankValues } from '../value-schemas.ts';

/** The front-matter keys that decide which post a file is, and whether and when it is visible. */
const identityFields = postFields.pick({
  id: true,
  guid: true,
  draft: true,
  unlisted: true,
  date: true,
  permalink: true,
  path: true,
});

type Identity = z.output<typeof identityFields>;

/**
 * A summary of one version of a post's file: which post it was, and whether readers could see it. It holds none of the
 * text.
 */
export interface Snapshot extends Identity {
  textDigest: string;
  /** The type according to the front matter alone. The body is not parsed, so an untitled essay counts as a status. */
  type: Post['type'];
}

/**
 * Summarizes a committed version of a post. Returns null for a version that could not be built, and so changed nothing
 * that readers saw.
 */
export function snapshotOf(bytes: Buffer): Snapshot | null {
  try {
    refuseLongPost(bytes.length);
    const text = decodeText(bytes);
    if (text.trim() === '') return null;
    const textDigest = digestOf(text);
    const data = omitBlankValues(splitFrontMatter(text).data);
    const identity = identityFields.safeParse(data).data;
    return identity ? summaryOf(identity, textDigest, postFields.safeParse(data).data) : null;
  } catch (caught) {
    if (caught instanceof Fault) return null;
    throw caught;
  }
}

/** Summarizes a file that has already been parsed. */
export function snapshotOfSource({ fields, textDigest }: Source<PostFields>): Snapshot {
  return summaryOf(fields, textDigest, fields);
}

function summaryOf(identity: Identity, textDigest: string, fields: PostFields | undefined): Snapshot {
  const { id, guid, draft, unlisted, date, permalink, path } = identity;
  const type = (fields && declaredType(fields)) ?? (fields?.title ? 'essay' : 'status');
  return { id, guid, draft, unlisted, date, permalink, path, textDigest, type };
}
