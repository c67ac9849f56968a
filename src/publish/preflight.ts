import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PreparedSite } from '../build/prepare.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { formatIdLine } from '../content/history/renames.ts';
import { buildManifest, type Manifest } from '../contract/manifest.ts';
import { defaultPostId } from '../model/ids.ts';
import { urlOf } from '../model/paths.ts';
import { type Post, postTypeName } from '../model/post.ts';
import type { Problems } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { diffManifests, type PublishSummary } from './publish-summary.ts';

/**
 * Runs the checks that matter only when a site goes live: it must have a URL, and no live post may lose its id through
 * a rename. Returns the posts that the deploy will change, or undefined if `problems` has errors.
 * `live` is the manifest (the list of posts) of the site that is live now, or undefined before the first deploy.
 */
export function runPreflightChecks(
  root: string,
  { config, content }: PreparedSite,
  live: Manifest | undefined,
  problems: Problems,
): PublishSummary | undefined {
  if (!config.url) {
    const fix = "Set `url: 'https://example.org/'` to the address at which readers will find it.";
    problems.error({ file: CONFIG_FILE }, 'The site cannot be published without a `url`.', fix);
  }
  const liveIds = new Set(live?.posts.map(({ id }) => id));
  // A post without an `id` gets one from its file name. `content.renames` lists such files that git saw renamed.
  for (const { formerId, cause, fix, ...location } of content.renames) {
    if (liveIds.has(formerId)) problems.error(location, cause, fix);
  }
  if (live) reportUnrecordedRenames(root, content.site, live, problems);
  return problems.hasErrors ? undefined : diffManifests(live, buildManifest(content.site));
}

/**
 * Reports a live post that seems to have been renamed without git's history showing it, as happens after an amended
 * commit or without git. Such a post would get a new id, so followers would see it deleted and published again.
 * A new post is assumed to be a missing live post, renamed, if its id comes from its file name and it has either the
 * same URL or the same type and date.
 */
function reportUnrecordedRenames(root: string, site: Site, live: Manifest, problems: Problems): void {
  const localIds = new Set([...site.posts, ...site.unlisted, ...site.deleted].map(({ id }) => id));
  const liveIds = new Set(live.posts.map(({ id }) => id));
  const hasIdFromFileName = ({ id, file }: Post): boolean => id === defaultPostId(file.replace(/^content\//, ''));
  const newPosts = new Set(site.posts.filter((post) => !liveIds.has(post.id) && hasIdFromFileName(post)));
  for (const missing of live.posts.filter(({ id }) => !localIds.has(id))) {
    const postAtSameUrl = newPosts.values().find((post) => urlOf(site, post.path) === missing.url);
    const renamedPost =
      postAtSameUrl ??
      newPosts.values().find((post) => post.published.utc === missing.published && postTypeName(post) === missing.type);
    if (!renamedPost) continue;
    newPosts.delete(renamedPost);
    const idLine = formatIdLine(readFileSync(join(root, renamedPost.file), 'utf8'), missing.id);
    problems.error(
      { file: renamedPost.file, line: 1 },
      `This seems to be the post at ${missing.url}. Without its id, followers see that post deleted and a new one published.`,
      `Add the line \`${idLine}\` to its front matter. If it is meant as a new post, make up an \`id\` for it.`,
    );
  }
}
