import { z } from 'zod';
import { objectPath, urlOf } from '../model/paths.ts';
import { type Post, postTypeName } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { ContractError, parseWithSchema } from './parse.ts';
import { absoluteUrlSchema, identifierSchema, optional, timestampSchema } from './values.ts';

// The manifest, /tentpost.json, lists the published posts. A client, such as the companion, compares it with its last
// copy to learn what is new, changed or gone. The manifest omits `SCHEMA_VERSION`, so that upgrading Tentpost does not
// look like a change to the site. The keys with `.catch()` are for other clients: the companion does not use them, so a
// wrong value there falls back to a default instead of making the manifest invalid.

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
  /** The version of the manifest's own format, which is independent of `SCHEMA_VERSION`. */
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

/** Reads a manifest, and returns its invalid entries separately. Throws a `ContractError` if the rest is invalid. */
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
