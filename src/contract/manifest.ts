import { z } from 'zod';
import { objectPath, urlOf } from '../model/paths.ts';
import { type Post, postTypeName } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { ContractError, parseWithSchema } from './parse.ts';
import { absoluteUrlSchema, identifierSchema, optional, timestampSchema } from './values.ts';

// The manifest, /tentpost.json, lists what is live. A peer compares it with its last copy to learn what is new, changed
// or gone. It does not carry the contract's version, so that an upgrade leaves its bytes unchanged and is not news.
// The keys with `catch` are for other peers. The companion does not use them, so they cannot make a manifest invalid.

const manifestPostSchema = z.object({
  id: identifierSchema,
  type: z.string().catch(''),
  url: absoluteUrlSchema,
  /** The URL of the post's App.net object. */
  object: absoluteUrlSchema,
  digest: identifierSchema,
  published: timestampSchema,
  updated: optional(timestampSchema).catch(undefined),
});

const manifestSchema = z.object({
  version: z.literal(1),
  /** The time of the last commit, which tells an older copy of the manifest from a newer one. */
  revision: timestampSchema,
  profile: z.object({ digest: z.string(), name: z.string(), username: z.string(), url: z.string() }),
  /** The listed posts, newest first. Each is validated on its own, so that one bad entry does not hide the others. */
  posts: z.array(z.unknown()),
  deleted: z.array(z.object({ id: z.string(), deleted: z.string() })).catch([]),
});

export type ManifestPost = z.output<typeof manifestPostSchema>;

export type Manifest = Omit<z.output<typeof manifestSchema>, 'posts'> & { posts: ManifestPost[] };

/** An entry of `posts` that is invalid. It has an `id` if that much of it could be read. */
export interface InvalidManifestPost {
  id?: string;
  reason: string;
}

export function buildManifest(site: Site): Manifest {
  const { digest, name, username } = site.profile;
  return {
    version: 1,
    revision: site.revision,
    profile: { digest, name, username, url: site.url },
    posts: site.posts.map((post) => toManifestPost(site, post)),
    deleted: site.deleted.map(({ id, at }) => ({ id, deleted: at })),
  };
}

function toManifestPost(site: Site, post: Post): ManifestPost {
  return {
    id: post.id,
    type: postTypeName(post),
    url: urlOf(site, post.path),
    object: urlOf(site, objectPath(post.id)),
    digest: post.digest,
    published: post.published.utc,
    updated: post.updated?.utc,
  };
}

/** Reads a published manifest, and lists its invalid entries apart. Throws a `ContractError` if the rest is invalid. */
export function parseManifestDocument(document: unknown): { manifest: Manifest; invalidPosts: InvalidManifestPost[] } {
  const { posts: entries, ...header } = parseWithSchema(manifestSchema, document);
  const posts: ManifestPost[] = [];
  const invalidPosts: InvalidManifestPost[] = [];
  for (const [index, entry] of entries.entries()) {
    try {
      posts.push(parseWithSchema(manifestPostSchema, entry));
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      const id = manifestPostSchema.pick({ id: true }).safeParse(entry).data?.id;
      invalidPosts.push({ id, reason: `Entry ${index + 1} of \`posts\` is invalid: ${error.message}` });
    }
  }
  return { manifest: { ...header, posts }, invalidPosts };
}
