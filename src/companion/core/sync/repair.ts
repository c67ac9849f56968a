import { findContractViolation } from '../../../contract/post.ts';
import { decodePath } from '../../../model/paths.ts';
import { type Post, toUtcTimestamp } from '../../../model/post.ts';
import type { Core } from '../core.ts';
import { type ExistingPostRecord, isExistingPost } from '../posts.ts';

/**
 * Makes every stored post valid under the "contract", the versioned schema of the JSON that the site publishes for each
 * post. Under version 1 of the contract, the companion stored posts without validating them, and one invalid post makes
 * every list that includes it fail. The repaired copy is used until the post's JSON can be read from the site again.
 */
export async function repairStoredPosts({ posts, liveSite }: Core): Promise<void> {
  for (const { id } of await posts.listWithoutContent()) {
    const record = await posts.findById(id);
    if (!isExistingPost(record) || !findContractViolation(record.post)) continue;
    // An invalid content warning is converted rather than dropped, since the post would be shown without it.
    const contentWarning = record.post.contentWarning ? String(record.post.contentWarning) : undefined;
    const post = keepValidProperties({ ...record.post, contentWarning }, createEmptyPost(record, liveSite.url));
    await posts.save({ ...record, post });
  }
}

/** Starts from a valid post, and copies each stored property that leaves it valid. */
function keepValidProperties(stored: Post, empty: Post): Post {
  let post = empty;
  for (const [key, value] of Object.entries(stored)) {
    const candidate = { ...post, [key]: value };
    if (!findContractViolation(candidate)) post = candidate;
  }
  return post;
}

/** Creates a post with no content, from the columns of its record. */
function createEmptyPost(record: ExistingPostRecord, siteUrl: string): Post {
  const { id, digest, version, generation, url, state } = record;
  const utc = toUtcTimestamp(record.published);
  const entities = { mentions: [], hashtags: [], links: [] };
  return {
    id,
    guid: id,
    digest,
    type: 'status',
    file: '',
    path: `/${decodePath(url.slice(siteUrl.length))}`,
    aliases: [],
    published: { utc, day: utc.slice(0, 'YYYY-MM-DD'.length) },
    arrived: utc,
    relistings: 0,
    edits: [],
    version,
    // `returns` and `generation` both count how often the post was deleted and then published again.
    returns: generation,
    draft: false,
    unlisted: state !== 'listed',
    excerpt: '',
    body: { html: '', portableHtml: '', text: '', entities, images: [] },
    tags: [],
    // `und` is the BCP 47 tag for an undetermined language.
    lang: 'und',
    mentions: [],
    photos: [],
    attachments: [],
    annotations: {},
    extra: {},
  };
}
