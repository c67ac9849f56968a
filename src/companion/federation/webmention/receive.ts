import type { Core } from '../../core/core.ts';
import { parseFetchableUrl } from '../../core/fetchable-url.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { getHostLane } from '../../core/job-queue.ts';
import type { StoredResponse } from '../../core/response.ts';
import { isUrlWithinLimit } from '../../core/storage-limits.ts';
import { sql } from '../../store/database.ts';
import { parseWebmentionEntry } from './entry.ts';
import { type FetchedPage, linksTo, readFetchedPage } from './fetched-page.ts';
import { buildWebmentionJobKey, type Webmention } from './send.ts';

export const WEBMENTION_PROTOCOL = 'webmention';
export const VERIFY_WEBMENTION_JOB = 'webmention.verify';

/** The payload of a verification job. `postId` is absent if the target is the home page. */
export type UnverifiedWebmention = Webmention & { postId?: string };

/** The specification uses 410 for a deleted source. 404 counts too, because a static host cannot answer 410. */
const GONE_STATUSES = [404, 410];
const MAX_PARENT_CANDIDATES = 10;

/**
 * Validates a Webmention request (Webmention, section 3.2.1) and queues its verification. Returns the reason if the
 * request is refused, and undefined if it is accepted.
 */
export async function acceptMention(core: Core, form: Partial<Webmention>): Promise<string | undefined> {
  const source = parseFetchableUrl(core, form.source?.trim())?.href;
  const target = URL.parse(form.target ?? '')?.href;
  if (!source) return 'The source must be the https URL of the page that has the link.';
  if (!target || !isUrlWithinLimit(target)) return 'The target must be the URL of a post on this site.';
  if (source.split('#')[0] === target.split('#')[0]) return 'The source and the target are the same page.';
  const record = await core.posts.findByUrl(target);
  // The target is compared without its query and fragment, and with a trailing slash.
  const isHomePage = target.replace(/\/?([?#].*)?$/, '/') === core.liveSite.url;
  if (!record && !isHomePage) return 'The target is not a post on this site.';
  // The companion's pages under `responses/` show the replies to each post and link to it, so they count as this site.
  if (source.startsWith(core.liveSite.url) || source.startsWith(`${core.url}responses/`))
    return 'The source is on this very site.';

  // A blocked sender gets the usual answer, so that it cannot tell that it is blocked.
  if (await core.blocks.isBlocked({ id: source })) return undefined;
  const mention: UnverifiedWebmention = { source, target, postId: record?.id };
  // Verifications of one mention share a sequence. Otherwise a slow fetch of the page could finish after a later fetch
  // that found it deleted, and bring the response back.
  const key = buildWebmentionJobKey(VERIFY_WEBMENTION_JOB, mention);
  await core.jobs.addUntrusted({
    kind: VERIFY_WEBMENTION_JOB,
    payload: mention,
    lane: getHostLane(source),
    mergeKey: key,
    sequence: key,
  });
  // An earlier verification that is waiting to be retried would hold this one up, so it is brought forward.
  await core.jobs.expedite(key);
  return undefined;
}

/**
 * Fetches the source, then stores, updates or removes its response to match what the page says now (Webmention,
 * sections 3.2.2 and 3.2.4).
 */
export async function verifyMention(core: Core, { source, target, postId }: UnverifiedWebmention): Promise<void> {
  const page = await fetchSource(core, source);
  const entry = page && linksTo(page, target) ? parseWebmentionEntry(page, target) : undefined;
  // One page may respond to several posts, so the key includes the post's id.
  const sourceKey = `${source} ${postId ?? ''}`;

  await core.database.transaction(async () => {
    const [previous] = await core.responses.select(sql`protocol = ${WEBMENTION_PROTOCOL} AND source = ${sourceKey}`);
    if (!page || !entry) {
      // Anybody can send a different spelling of the post's URL as the target. The response is therefore kept for as
      // long as the page links to the spelling that it was stored with.
      const isStillLinked = previous && page && linksTo(page, getStoredTarget(previous));
      if (previous && !isStillLinked) await core.responses.remove(previous.id);
      return;
    }
    const { otherReplyTargets, ...fields } = entry;
    // The author's id is the page's origin, which a redirect can change. The response would then be stored twice.
    if (previous && previous.author.id !== fields.author.id) await core.responses.remove(previous.id);
    const inReplyTo = fields.kind === 'reply' ? await findParentUrl(core, otherReplyTargets, postId) : undefined;
    await core.responses.receive({
      ...fields,
      protocol: WEBMENTION_PROTOCOL,
      source: sourceKey,
      url: page.url,
      postId,
      inReplyTo,
      details: target,
    });
  });
}

async function fetchSource(core: Core, source: string): Promise<FetchedPage | undefined> {
  const response = await core.fetch(source, {
    headers: { accept: 'text/html, application/json;q=0.5, text/plain;q=0.5' },
  });
  if (GONE_STATUSES.includes(response.status)) return undefined;
  await requireSuccess(response);
  return readFetchedPage(response);
}

/** Returns the target URL that a Webmention was received with, which is kept in its response's `details`. */
function getStoredTarget({ details }: StoredResponse): string {
  return String(details);
}

/**
 * Finds the first of `urls` that is a stored response to the same post. A reply to both a post and one of its responses
 * is threaded under that response.
 */
async function findParentUrl(core: Core, urls: string[], postId: string | undefined): Promise<string | undefined> {
  for (const url of urls.slice(0, MAX_PARENT_CANDIDATES)) {
    if (postId && (await core.responses.findBySourceOrUrl(url))?.postId === postId) return url;
  }
  return undefined;
}
