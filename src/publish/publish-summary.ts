import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Manifest } from '../contract/manifest.ts';
import type { PublishSummary } from '../plugins/api.ts';

// Works out which posts a deploy adds, updates and removes, by comparing the live site's manifest with the new one. The
// manifest is the file in which a built site lists its posts.

export const MANIFEST_FILE = 'tentpost.json';

export type { PublishSummary };

const MAX_LINES = 20;
const LABEL_WIDTH = 'updated'.length;

/** Parses a manifest. Returns undefined if the text is anything else, as it may be before a site's first deploy. */
export function parseManifest(text: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(text);
    return Array.isArray(manifest?.posts) ? manifest : undefined;
  } catch {
    return undefined;
  }
}

export function readManifestFile(folder: string): Manifest | undefined {
  const file = join(folder, MANIFEST_FILE);
  return existsSync(file) ? parseManifest(readFileSync(file, 'utf8')) : undefined;
}

/** Returns the URLs of the posts that differ between two manifests. Without a live manifest, every post is new. */
export function diffManifests(live: Manifest | undefined, next: Manifest): PublishSummary {
  const unmatchedLivePosts = new Map(live?.posts.map((post) => [post.id, post]));
  const summary: PublishSummary = { url: next.profile.url, added: [], updated: [], removed: [] };
  for (const { id, url, digest } of next.posts) {
    const livePost = unmatchedLivePosts.get(id);
    if (!livePost) summary.added.push(url);
    else if (livePost.digest !== digest || livePost.url !== url) summary.updated.push(url);
    unmatchedLivePosts.delete(id);
  }
  summary.removed = [...unmatchedLivePosts.values()].map(({ url }) => url);
  return summary;
}

/** Returns one line for each changed post. A long list is cut short and ends with the totals. */
export function formatPublishSummary({ added, updated, removed }: PublishSummary): string[] {
  const lines = Object.entries({ new: added, updated, removed }).flatMap(([label, urls]) =>
    urls.map((url) => `  ${label.padEnd(LABEL_WIDTH)}  ${url}`),
  );
  if (lines.length <= MAX_LINES) return lines;
  return [
    ...lines.slice(0, MAX_LINES),
    `  … ${added.length} new, ${updated.length} updated and ${removed.length} removed in all`,
  ];
}
