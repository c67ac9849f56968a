import { hash } from 'node:crypto';
import { isWebUrl } from '../../../config/values.ts';
import { urlOf } from '../../../model/paths.ts';
import type { Post } from '../../../model/post.ts';
import { listPostTargets } from '../../../model/targets.ts';
import type { Announcement } from '../../core/announcement.ts';
import type { Core } from '../../core/core.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { getHostLane } from '../../core/job-queue.ts';
import { scanHtml } from '../../core/links.ts';
import { discoverWebmentionEndpoint } from './discovery.ts';

/** Says that the page at `source` links, or used to link, to `target`. */
export interface Webmention {
  source: string;
  target: string;
}

export const SEND_WEBMENTION_JOB = 'webmention.send';

/**
 * Queues a Webmention for each external link of a new, edited or deleted post. A Webmention only asks its receiver to
 * fetch the source again, so links that were removed get one too (Webmention, sections 3.1.4 and 3.1.5).
 */
export async function queueMentions(core: Core, announcement: Announcement): Promise<void> {
  if (announcement.verb === 'profile') return;
  const versions = ['previous' in announcement ? announcement.previous : undefined, announcement.record.post];
  for (const post of versions.filter((version) => version !== undefined)) {
    const source = urlOf(announcement.site, post.path);
    for (const target of listLinkedUrls(post, source)) {
      if (target.startsWith(core.liveSite.url) || (await core.blocks.isBlocked({ id: target }))) continue;
      await core.jobs.add({
        kind: SEND_WEBMENTION_JOB,
        payload: { source, target } satisfies Webmention,
        lane: getHostLane(target),
        label: `Webmention to ${target}`,
        mergeKey: buildWebmentionJobKey(SEND_WEBMENTION_JOB, { source, target }),
      });
    }
  }
}

/** Sends a Webmention to the target's endpoint. Does nothing if the target has no endpoint. */
export async function sendMention(core: Core, { source, target }: Webmention): Promise<void> {
  const endpoint = await discoverWebmentionEndpoint(core.fetch, target);
  if (!endpoint) return;
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const body = new URLSearchParams({ source, target }).toString();
  await requireSuccess(await core.fetch(endpoint, { method: 'POST', headers, body }));
}

export function buildWebmentionJobKey(kind: string, { source, target }: Webmention): string {
  return `${kind} ${hash('sha256', `${source} ${target}`)}`;
}

/**
 * Lists the URLs that a post responds or links to. Tent references are left out, because they have no known web page.
 */
function listLinkedUrls(post: Post, source: string): Set<string> {
  // A post's targets are what it replies to, reposts, likes or bookmarks. `tent` marks a post of the Tent protocol.
  const named = listPostTargets(post).flatMap(({ target }) => (target.tent ? [] : [target.url]));
  const { body } = post;
  const linked = scanHtml(body.html, source).links.flatMap(({ tag, url }) => (tag === 'a' ? [url] : []));
  return new Set([...named, ...linked].filter(isWebUrl));
}
