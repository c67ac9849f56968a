import { createPublicKey } from 'node:crypto';
import type { ManifestPost } from '../contract/manifest.ts';
import type { SiteInfo } from '../contract/site.ts';
import { isActivityPubMediaType, MEDIA_TYPES } from '../feeds/media-types.ts';
import { actorUrl } from '../model/companion.ts';
import { UserError } from '../model/problem.ts';
import {
  type DoctorContext,
  describeResponse,
  fetchText,
  NO_LOCATION,
  PROXY_FIX,
  PUBLISH_FIX,
  parseJsonResponse,
  RESTART_FIX,
  toArray,
} from './context.ts';
import { parsePageLinks } from './page-links.ts';

// The ActivityPub checks of `tentpost doctor`. The actor is the document that describes the blog's account, and an
// inbox is the URL to which other servers POST. The companion, the static site's server, serves both.

interface Actor {
  id: string;
  preferredUsername: string;
  inbox: string;
  endpoints: { sharedInbox?: string };
  publicKey: { id?: string; owner?: string; publicKeyPem?: string };
}

interface PostObject {
  id: string;
  url: string;
  attributedTo: string;
  /** A repost is an `Announce` activity, which has `actor` instead of `attributedTo`. */
  actor: string;
}

/** Checks that the ActivityPub actor has the site's username, an RSA key, and inboxes that reach the companion. */
export async function checkActor(context: DoctorContext, site: SiteInfo): Promise<void> {
  const { companionUrl, problems } = context;
  const url = actorUrl(companionUrl);
  const actor = await fetchActivityObject<Actor>(context, 'The actor', url, PROXY_FIX);
  if (actor.preferredUsername !== site.profile.username) {
    const cause = `The actor's username is ${actor.preferredUsername}, and the site's is ${site.profile.username}.`;
    problems.error(NO_LOCATION, cause, formatSyncFix(context));
  }
  const [key] = toArray(actor.publicKey);
  const hasOwnKey = isRsaKey(key?.publicKeyPem) && key?.owner === url && String(key.id).startsWith(companionUrl);
  if (!hasOwnKey) {
    const cause = 'The actor has no RSA key of its own, so no server can verify that a follow was accepted.';
    problems.error(NO_LOCATION, cause, `Remove any copy of ${url} that is served in place of the companion's.`);
  }
  for (const inbox of new Set([actor.inbox, actor.endpoints?.sharedInbox ?? actor.inbox])) {
    if (inbox && String(inbox).startsWith(companionUrl)) await checkInbox(context, inbox);
    else problems.error(NO_LOCATION, `The actor's inbox (${inbox ?? 'none'}) is not on ${companionUrl}.`, RESTART_FIX);
  }
}

/**
 * Checks that a POST to an inbox reaches the companion. The Follow that is sent is unsigned, so it changes nothing: the
 * companion answers 401 and asks for a signature, which tells it apart from a proxy or static host.
 */
async function checkInbox(context: DoctorContext, inbox: string): Promise<void> {
  const actor = actorUrl(context.companionUrl);
  const follow = { '@context': 'https://www.w3.org/ns/activitystreams', type: 'Follow', id: `${actor}#doctor` };
  const body = JSON.stringify({ ...follow, actor, object: actor });
  const response = await fetchText(context, inbox, {
    method: 'POST',
    headers: { 'content-type': MEDIA_TYPES.activity },
    body,
  });
  if (response.status === 401 && response.headers.get('www-authenticate')?.startsWith('Signature ')) return;
  context.problems.error(
    NO_LOCATION,
    `A follow does not reach the companion, so it stays pending: something else answers a POST to ${inbox}, ${describeResponse(response)}.`,
    `${PROXY_FIX} Exempt /ap/ from passwords, redirects and bot protection. A static host cannot take a POST.`,
  );
}

/** Checks that a post can be found by its URL, as a remote server does: from the page to its object to its actor. */
export async function checkPost(context: DoctorContext, post: ManifestPost): Promise<void> {
  const { companionUrl, problems } = context;
  const page = await fetchText(context, post.url, { headers: { accept: 'text/html' } });
  if (!page.ok) throw new UserError(`The page ${post.url} answers ${describeResponse(page)}.`, PUBLISH_FIX);
  const id = parsePageLinks(page).find(
    ({ rels, type }) => rels.includes('alternate') && isActivityPubMediaType(type),
  )?.url;
  if (!id) {
    const cause = `${post.url} has no link to its ActivityPub object, so a search for its URL finds nothing.`;
    return problems.warn(NO_LOCATION, cause, `Keep the theme's links in any head of your own. ${PUBLISH_FIX}`);
  }
  if (!id.startsWith(companionUrl))
    throw new UserError(`${post.url} gives its id as ${id}, not on ${companionUrl}.`, PUBLISH_FIX);

  const object = await fetchActivityObject<PostObject>(
    context,
    `The object of ${post.url}`,
    id,
    formatSyncFix(context),
  );
  const author = object.attributedTo ?? object.actor;
  if (author !== actorUrl(companionUrl)) {
    problems.error(
      NO_LOCATION,
      `${id} is attributed to ${author}, and the actor is ${actorUrl(companionUrl)}.`,
      RESTART_FIX,
    );
  }
  if (object.url !== post.url) {
    problems.warn(
      NO_LOCATION,
      `${id} gives its page as ${object.url}, and the page is ${post.url}.`,
      formatSyncFix(context),
    );
  }
}

/** Fetches an ActivityPub object, and checks its media type and that its id is its URL. `name` is for messages. */
async function fetchActivityObject<Document extends { id: string }>(
  context: DoctorContext,
  name: string,
  url: string,
  fixIfMissing: string,
): Promise<Partial<Document>> {
  const response = await fetchText(context, url, { headers: { accept: MEDIA_TYPES.activity }, redirect: 'manual' });
  const document = parseJsonResponse<Document>(response);
  if (!document) {
    const fix = response.headers.has('location')
      ? 'Remove the redirect. A proxy must pass the Accept header on, and a cache must vary on it.'
      : fixIfMissing;
    throw new UserError(`${name} cannot be fetched: ${url} answers ${describeResponse(response)}.`, fix);
  }
  if (!isActivityPubMediaType(response.headers.get('content-type'))) {
    const cause = `${name} is served as ${response.type}, and servers accept only ${MEDIA_TYPES.activity}.`;
    context.problems.error(NO_LOCATION, cause, "Have the proxy leave the companion's Content-Type as it is.");
  }
  if (document.id !== url)
    throw new UserError(`${name} has the id ${document.id}, which is not its URL, ${url}.`, RESTART_FIX);
  return document;
}

function formatSyncFix({ companionUrl }: DoctorContext): string {
  return `Choose "Sync now" at ${companionUrl}admin, and clear any cache in front of the companion.`;
}

function isRsaKey(pem = ''): boolean {
  try {
    return createPublicKey(pem).asymmetricKeyType === 'rsa';
  } catch {
    return false;
  }
}
