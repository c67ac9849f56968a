import { createPublicKey } from 'node:crypto';
import type { ManifestPost } from '../contract/manifest.ts';
import type { SiteInfo } from '../contract/site.ts';
import { isActivityType, MEDIA_TYPES } from '../feeds/media-types.ts';
import { actorUrl } from '../model/companion.ts';
import { Fault } from '../model/problem.ts';
import { linksOf } from './page-links.ts';
import { ask, described, jsonOf, listIn, PASS_THROUGH, PUBLISH, RESTART, type Visit } from './visit.ts';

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
export async function checkActor(visit: Visit, site: SiteInfo): Promise<void> {
  const { companionUrl, problems } = visit;
  const url = actorUrl(companionUrl);
  const actor = await readObject<Actor>(visit, 'The actor', url, PASS_THROUGH);
  if (actor.preferredUsername !== site.profile.username) {
    const cause = `The actor's username is ${actor.preferredUsername}, and the site's is ${site.profile.username}.`;
    problems.error({}, cause, syncFix(visit));
  }
  const [key] = listIn(actor.publicKey);
  if (!isRsaKey(key?.publicKeyPem) || key?.owner !== url || !String(key.id).startsWith(companionUrl)) {
    const cause = 'The actor has no RSA key of its own, so no server can verify that a follow was accepted.';
    problems.error({}, cause, `Remove any copy of ${url} that is served in place of the companion's.`);
  }
  for (const inbox of new Set([actor.inbox, actor.endpoints?.sharedInbox ?? actor.inbox])) {
    if (inbox && String(inbox).startsWith(companionUrl)) await checkInbox(visit, inbox);
    else problems.error({}, `The actor's inbox (${inbox ?? 'none'}) is not on ${companionUrl}.`, RESTART);
  }
}

/**
 * Checks that a POST to an inbox reaches the companion. The Follow that is sent is unsigned, so it changes nothing: the
 * companion answers 401 and asks for a signature, which tells it apart from a proxy or static host.
 */
async function checkInbox(visit: Visit, inbox: string): Promise<void> {
  const actor = actorUrl(visit.companionUrl);
  const follow = { '@context': 'https://www.w3.org/ns/activitystreams', type: 'Follow', id: `${actor}#doctor` };
  const body = JSON.stringify({ ...follow, actor, object: actor });
  const answer = await ask(visit, inbox, { method: 'POST', headers: { 'content-type': MEDIA_TYPES.activity }, body });
  if (answer.status === 401 && answer.headers.get('www-authenticate')?.startsWith('Signature ')) return;
  visit.problems.error(
    {},
    `A follow does not reach the companion, so it stays pending: something else answers a POST to ${inbox}, ${described(answer)}.`,
    `${PASS_THROUGH} Exempt /ap/ from passwords, redirects and bot protection. A static host cannot take a POST.`,
  );
}

/** Checks that a post can be found by its URL, as a remote server does: from the page to its object to its actor. */
export async function checkPost(visit: Visit, post: ManifestPost): Promise<void> {
  const { companionUrl, problems } = visit;
  const page = await ask(visit, post.url, { headers: { accept: 'text/html' } });
  if (!page.ok) throw new Fault(`The page ${post.url} answers ${described(page)}.`, PUBLISH);
  const id = linksOf(page).find(({ rels, type }) => rels.includes('alternate') && isActivityType(type))?.url;
  if (!id) {
    const cause = `${post.url} has no link to its ActivityPub object, so a search for its URL finds nothing.`;
    return problems.warn({}, cause, `Keep the theme's links in any head of your own. ${PUBLISH}`);
  }
  if (!id.startsWith(companionUrl))
    throw new Fault(`${post.url} gives its id as ${id}, not on ${companionUrl}.`, PUBLISH);

  const object = await readObject<PostObject>(visit, `The object of ${post.url}`, id, syncFix(visit));
  const author = object.attributedTo ?? object.actor;
  if (author !== actorUrl(companionUrl)) {
    problems.error({}, `${id} is attributed to ${author}, and the actor is ${actorUrl(companionUrl)}.`, RESTART);
  }
  if (object.url !== post.url) {
    problems.warn({}, `${id} gives its page as ${object.url}, and the page is ${post.url}.`, syncFix(visit));
  }
}

/** Fetches an ActivityPub object, and checks its media type and that its id is its URL. `name` is for messages. */
async function readObject<Document extends { id: string }>(
  visit: Visit,
  name: string,
  url: string,
  fixForAbsence: string,
): Promise<Partial<Document>> {
  const answer = await ask(visit, url, { headers: { accept: MEDIA_TYPES.activity }, redirect: 'manual' });
  const document = jsonOf<Document>(answer);
  if (!document) {
    const fix = answer.headers.has('location')
      ? 'Remove the redirect. A proxy must pass the Accept header on, and a cache must vary on it.'
      : fixForAbsence;
    throw new Fault(`${name} cannot be fetched: ${url} answers ${described(answer)}.`, fix);
  }
  if (!isActivityType(answer.headers.get('content-type'))) {
    const cause = `${name} is served as ${answer.type}, and servers accept only ${MEDIA_TYPES.activity}.`;
    visit.problems.error({}, cause, "Have the proxy leave the companion's Content-Type as it is.");
  }
  if (document.id !== url) throw new Fault(`${name} has the id ${document.id}, which is not its URL, ${url}.`, RESTART);
  return document;
}

function syncFix({ companionUrl }: Visit): string {
  return `Choose "Sync now" at ${companionUrl}admin, and clear any cache in front of the companion.`;
}

function isRsaKey(pem = ''): boolean {
  try {
    return createPublicKey(pem).asymmetricKeyType === 'rsa';
  } catch {
    return false;
  }
}
