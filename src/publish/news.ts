import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Manifest } from '../contract/manifest.ts';
import type { News } from '../plugins/api.ts';

// Works out which posts a deploy adds, updates and removes, by comparing the live site's manifest with the new one. The
// manifest is the file in which a built site lists its posts.

export const MANIFEST_FILE = 'tentpost.json';

export type { News };

const MOST_LINES = 20;

/** Parses a manifest. Returns undefined if the text is anything else, as it may be before a site's first deploy. */
export function parseManifest(text: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(text);
    return Array.isArray(manifest?.posts) ? manifest : undefined;
  } catch {
    return undefined;
  }
}

export function manifestIn(folder: string): Manifest | undefined {
  const file = join(folder, MANIFEST_FILE);
  return existsSync(file) ? parseManifest(readFileSync(file, 'utf8')) : undefined;
}

/** Returns the URLs of the posts that differ between two manifests. Without a live manifest, every post is new. */
export function newsBetween(live: Manifest | undefined, next: Manifest): News {
  const before = new Map(live?.posts.map((post) => [post.id, post]));
  const news: News = { url: next.profile.url, added: [], updated: [], removed: [] };
  for (const { id, url, digest } of next.posts) {
    const known = before.get(id);
    if (!known) news.added.push(url);
    else if (known.digest !== digest || known.url !== url) news.updated.push(url);
    before.delete(id);
  }
  news.removed = [...before.values()].map(({ url }) => url);
  return news;
}

/** Returns one line for each changed post. A long list is cut short and ends with the totals. */
export function describeNews({ added, updated, removed }: News): string[] {
  const lines = Object.entries({ new: added, updated, removed }).flatMap(([label, urls]) =>
    urls.map((url) => `  ${label.padEnd(7)}  ${url}`),
  );
  if (lines.length <= MOST_LINES) return lines;
  return [
    ...lines.slice(0, MOST_LINES),
    `  … ${added.length} new, ${updated.length} updated and ${removed.length} removed in all`,
  ];
}
