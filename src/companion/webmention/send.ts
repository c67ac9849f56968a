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

export interface Mention {
  source: string;
  target: string;
}

export const SEND = 'webmention.send';

/** A Webmention only says "look again", so what the post used to link to gets the same one as what it links to now. */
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

/** A post that is named the Tent way has no page that we know of. */
function listLinkedUrls(post: Post, source: string): Set<string> {
  const named = targetsOf(post).flatMap(({ target }) => (target.tent ? [] : [target.url]));
  const { body } = post;
  const linked = outlineOf(body.html, source).links.flatMap(({ tag, url }) => (tag === 'a' ? [url] : []));
  return new Set([...named, ...linked].filter(isWebUrl));
}
