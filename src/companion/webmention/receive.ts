import { isShortUrl } from '../core/bounds.ts';
import type { Core } from '../core/core.ts';
import { requireSuccess } from '../core/failure.ts';
import { fetchableUrl } from '../core/fetchable.ts';
import { laneOf } from '../core/jobs.ts';
import type { SiteResponse } from '../core/response.ts';
import { sql } from '../store/database.ts';
import { entryOf } from './entry.ts';
import { linksTo, type Page, pageOf } from './page.ts';
import { keyOf, type Mention } from './send.ts';

export const PROTOCOL = 'webmention';
export const VERIFY = 'webmention.verify';

/** The payload of a verification job. `postId` is absent if the target is the home page. */
export type Claim = Mention & { postId?: string };

/** The specification uses 410 for a deleted source. 404 counts too, because a static host cannot answer 410. */
const GONE = [404, 410];

/**
 * Validates a Webmention request (Webmention, section 3.2.1) and queues its verification. Returns the reason if the
 * request is refused, and undefined if it is accepted.
 */
export async function acceptMention(core: Core, form: Partial<Mention>): Promise<string | undefined> {
  const source = fetchableUrl(core, form.source?.trim())?.href;
  const target = URL.parse(form.target ?? '')?.href;
  if (!source) return 'The source must be the https URL of the page that has the link.';
  if (!target || !isShortUrl(target)) return 'The target must be the URL of a post on this site.';
  if (source.split('#')[0] === target.split('#')[0]) return 'The source and the target are the same page.';
  const record = await core.posts.byUrl(target);
  const isFront = target.replace(/\/?([?#].*)?$/, '/') === core.liveSite.url;
  if (!record && !isFront) return 'The target is not a post on this site.';
  if (source.startsWith(core.liveSite.url) || source.startsWith(`${core.url}responses/`))
    return 'The source is on this very site.';

  // A blocked sender gets the usual answer, so that it cannot tell that it is blocked.
  if (await core.blocks.covers({ id: source })) return undefined;
  const claim: Claim = { source, target, postId: record?.id };
  // Verifications of one mention share a sequence. Otherwise a slow fetch of the page could finish after a later fetch
  // that found it deleted, and bring the response back.
  const key = keyOf(VERIFY, claim);
  await core.jobs.addForStranger({ kind: VERIFY, payload: claim, lane: laneOf(source), mergeKey: key, sequence: key });
  await core.jobs.hurry(key);
  return undefined;
}

/**
 * Fetches the source, then stores, updates or removes its response to match what the page says now (Webmention,
 * sections 3.2.2 and 3.2.4).
 */
export async function verifyMention(core: Core, { source, target, postId }: Claim): Promise<void> {
  const page = await fetchSource(core, source);
  const entry = page && linksTo(page, target) ? entryOf(page, target) : undefined;
  // One page may respond to several posts, so the key includes the post's id.
  const name = `${source} ${postId ?? ''}`;

  await core.database.transaction(async () => {
    const [before] = await core.responses.where(sql`protocol = ${PROTOCOL} AND source = ${name}`);
    if (!page || !entry) {
      // Anybody can send a different spelling of the post's URL as the target. The response is therefore kept for as
      // long as the page links to the spelling that it was stored with.
      if (before && !(page && linksTo(page, targetOf(before)))) await core.responses.remove(before.id);
      return;
    }
    const { alsoAnswers, ...said } = entry;
    if (before && before.author.id !== said.author.id) await core.responses.remove(before.id);
    const inReplyTo = said.kind === 'reply' ? await parentAmong(core, alsoAnswers, postId) : undefined;
    await core.responses.receive({
      ...said,
      protocol: PROTOCOL,
      source: name,
      url: page.url,
      postId,
      inReplyTo,
      details: target,
    });
  });
}

async function fetchSource(core: Core, source: string): Promise<Page | undefined> {
  const response = await core.fetch(source, {
    headers: { accept: 'text/html, application/json;q=0.5, text/plain;q=0.5' },
  });
  if (GONE.includes(response.status)) return undefined;
  await requireSuccess(response);
  return pageOf(response);
}

function targetOf({ details }: SiteResponse): string {
  return String(details);
}

/**
 * Finds the first of `urls` that is a stored response to the same post. A reply to both a post and one of its responses
 * is threaded under that response.
 */
async function parentAmong(core: Core, urls: string[], postId: string | undefined): Promise<string | undefined> {
  for (const url of urls.slice(0, 10)) {
    if (postId && (await core.responses.find(url))?.postId === postId) return url;
  }
  return undefined;
}
