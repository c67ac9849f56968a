import { hash } from 'node:crypto';
import { isWebUrl } from '../../config/values.ts';
import { urlOf } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import { targetsOf } from '../../model/targets.ts';
import type { Announcement } from '../core/announcement.ts';
import type { Core } from '../core/core.ts';
import { requireSuccess } from '../core/failure.ts';
import { laneOf } from '../core/jobs.ts';
import { outlineOf } from '../core/links.ts';
import { discoverEndpoint } from './discovery.ts';

/** Says that the page at `source` links, or used to link, to `target`. */
export interface Mention {
  source: string;
  target: string;
}

export const SEND = 'webmention.send';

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
      if (target.startsWith(core.liveSite.url) || (await core.blocks.covers({ id: target }))) continue;
      await core.jobs.add({
        kind: SEND,
        payload: { source, target } satisfies Mention,
        lane: laneOf(target),
        label: `Webmention to ${target}`,
        mergeKey: keyOf(SEND, { source, target }),
      });
    }
  }
}

/** Sends a Webmention to the target's endpoint. Does nothing if the target has no endpoint. */
export async function sendMention(core: Core, { source, target }: Mention): Promise<void> {
  const endpoint = await discoverEndpoint(core.fetch, target);
  if (!endpoint) return;
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const body = new URLSearchParams({ source, target }).toString();
  await requireSuccess(await core.fetch(endpoint, { method: 'POST', headers, body }));
}

export function keyOf(kind: string, { source, target }: Mention): string {
  return `${kind} ${hash('sha256', `${source} ${target}`)}`;
}

/**
 * Lists the URLs that a post responds or links to. Tent references are left out, because they have no known web page.
 */
function listLinkedUrls(post: Post, source: string): Set<string> {
  const named = targetsOf(post).flatMap(({ target }) => (target.tent ? [] : [target.url]));
  const { body } = post;
  const linked = outlineOf(body.html, source).links.flatMap(({ tag, url }) => (tag === 'a' ? [url] : []));
  return new Set([...named, ...linked].filter(isWebUrl));
}
