import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Prepared } from '../build/prepare.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { idLine } from '../content/history/renames.ts';
import { buildManifest, type Manifest } from '../contract/manifest.ts';
import { defaultId } from '../model/ids.ts';
import { urlOf } from '../model/paths.ts';
import { typeNameOf } from '../model/post.ts';
import type { Problems } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { type News, newsBetween } from './news.ts';

/**
 * Runs the checks that matter only when a site goes live: it must have a URL, and no live post may lose its id through
 * a rename. Returns the posts that the deploy will change, or undefined if `problems` has errors.
 */
export function vet(
  root: string,
  { config, content }: Prepared,
  live: Manifest | undefined,
  problems: Problems,
): News | undefined {
  if (!config.url) {
    const fix = "Set `url: 'https://example.org/'` to the address at which readers will find it.";
    problems.error({ file: CONFIG_FILE }, 'The site cannot be published without a `url`.', fix);
  }
  const liveIds = new Set(live?.posts.map(({ id }) => id));
  for (const { formerId, cause, fix, ...place } of content.renames) {
    if (liveIds.has(formerId)) problems.error(place, cause, fix);
  }
  if (live) refuseUnrecordedRenames(root, content.site, live, problems);
  return problems.hasErrors ? undefined : newsBetween(live, buildManifest(content.site));
}

/**
 * Reports a live post that seems to have been renamed without git's history showing it, as happens after an amended
 * commit or without git. Such a post would get a new id, so followers would see it deleted and published again.
 * A new post is taken for a missing live one if its id comes from its file name, and it has either the same URL or the
 * same type and date.
 */
function refuseUnrecordedRenames(root: string, site: Site, live: Manifest, problems: Problems): void {
  const known = new Set([...site.posts, ...site.unlisted, ...site.deleted].map(({ id }) => id));
  const liveIds = new Set(live.posts.map(({ id }) => id));
  const newcomers = new Set(
    site.posts.filter(({ id, file }) => !liveIds.has(id) && id === defaultId(file.replace(/^content\//, ''))),
  );
  for (const missing of live.posts.filter(({ id }) => !known.has(id))) {
    const atAddress = newcomers.values().find((post) => urlOf(site, post.path) === missing.url);
    const heir =
      atAddress ??
      newcomers.values().find((post) => post.published.utc === missing.published && typeNameOf(post) === missing.type);
    if (!heir) continue;
    newcomers.delete(heir);
    const line = idLine(readFileSync(join(root, heir.file), 'utf8'), missing.id);
    problems.error(
      { file: heir.file, line: 1 },
      `This seems to be the post at ${missing.url}. Without its id, followers see that deleted and a new one published.`,
      `Add the line \`${line}\` to its front matter. If it is meant as a new post, make up an \`id\` for it.`,
    );
  }
}
