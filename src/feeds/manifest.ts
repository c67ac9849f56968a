import { objectPath, urlOf } from '../model/paths.ts';
import { type Post, typeNameOf } from '../model/post.ts';
import type { Site } from '../model/site.ts';

/** What is live. A peer compares it with its last copy to learn what is new, changed or gone. */
export interface Manifest {
  version: 1;
  revision: string;
  profile: { digest: string; name: string; username: string; url: string };
  /** Newest first. */
  posts: ManifestPost[];
  deleted: { id: string; deleted: string }[];
}

export interface ManifestPost {
  id: string;
  type: string;
  url: string;
  /** The URL of the post's App.net object. */
  object: string;
  digest: string;
  published: string;
  updated?: string;
}

export function manifestOf(site: Site): Manifest {
  const { digest, name, username } = site.profile;
  return {
    version: 1,
    revision: site.revision,
    profile: { digest, name, username, url: site.url },
    posts: site.posts.map((post) => manifestPost(site, post)),
    deleted: site.deleted.map(({ id, at }) => ({ id, deleted: at })),
  };
}

function manifestPost(site: Site, post: Post): ManifestPost {
  return {
    id: post.id,
    type: typeNameOf(post),
    url: urlOf(site, post.path),
    object: urlOf(site, objectPath(post.id)),
    digest: post.digest,
    published: post.published.utc,
    updated: post.updated?.utc,
  };
}
