import type { SiteInfo } from '../contract/site.ts';
import { isActivityType, MEDIA_TYPES } from '../feeds/media-types.ts';
import { handleOf } from '../feeds/webfinger.ts';
import { actorUrl } from '../model/companion.ts';
import { Fault } from '../model/problem.ts';
import { type Answer, ask, described, jsonOf, listIn, PASS_THROUGH, PUBLISH, RESTART, type Visit } from './visit.ts';

/** The parts of a JSON Resource Descriptor (RFC 7033, section 4.4) that are checked. */
interface Descriptor {
  subject: string;
  links: { rel?: string; type?: string; href?: string }[];
}

const PATH = '.well-known/webfinger';
const JSON_TYPES: string[] = [MEDIA_TYPES.webFinger, MEDIA_TYPES.json];

/**
 * Checks that WebFinger (RFC 7033) on `origin` leads to the blog's actor. This runs for the site's origin and the
 * companion's, because Mastodon asks both the handle's host and the actor's for the username at that host.
 */
export async function checkWebFinger(visit: Visit, site: SiteInfo, origin: string): Promise<void> {
  const { companionUrl, problems } = visit;
  const { host } = new URL(origin);
  const url = `${origin}${PATH}?resource=acct:${site.profile.username}@${host}`;
  const answer = await ask(visit, url, { headers: { accept: JSON_TYPES.join(', ') } });
  const descriptor = jsonOf<Descriptor>(answer);
  if (!descriptor) {
    const cause = `WebFinger on ${host} does not find the account: ${answer.url} answers ${described(answer)}.`;
    throw new Fault(cause, fixForAbsence(visit, origin, answer));
  }

  const fix = origin === companionUrl ? RESTART : `Remove any /${PATH} of your own. ${PUBLISH}`;
  const subject = `acct:${handleOf(site)}`;
  if (String(descriptor.subject).toLowerCase() !== subject.toLowerCase()) {
    problems.error({}, `WebFinger on ${host} has the subject ${descriptor.subject}, not ${subject}.`, fix);
  }
  const self = listIn(descriptor.links).find(({ rel, type }) => rel === 'self' && isActivityType(type));
  if (self?.href !== actorUrl(companionUrl)) {
    const found = self ? `the self link ${self.href}` : `no self link of type ${MEDIA_TYPES.activity}`;
    problems.error({}, `WebFinger on ${host} has ${found}, and the actor is ${actorUrl(companionUrl)}.`, fix);
  }
  if (url.startsWith('https:') && !answer.url.startsWith('https:')) {
    problems.error({}, `WebFinger on ${host} redirects to plain http: ${answer.url}`, 'Redirect to the https address.');
  }
  if (!JSON_TYPES.includes(answer.type)) {
    const cause = `WebFinger on ${host} is served as ${answer.type}. Mastodon accepts that, but GoToSocial cannot follow.`;
    const redirect = origin === companionUrl ? '' : `, or redirect it, with its query, to ${companionUrl}${PATH}`;
    problems.warn({}, cause, `Have the host serve /${PATH} as ${MEDIA_TYPES.webFinger}${redirect}.`);
  }
}

function fixForAbsence({ siteUrl, companionUrl }: Visit, origin: string, answer: Answer): string {
  if (!new URL(answer.url).searchParams.has('resource')) {
    return `The redirect from ${origin}${PATH} drops the query. Have it keep \`?resource=\`.`;
  }
  if (origin === companionUrl) return `${PASS_THROUGH} A rule for certificates often catches all of /.well-known/.`;
  if (siteUrl !== origin) {
    return `The site has a base path, so its file is at ${siteUrl}${PATH}, where nobody asks. Copy it to the root of the domain, or redirect /${PATH}, with its query, to ${companionUrl}${PATH}.`;
  }
  return `${PUBLISH} Some hosts leave out folders that start with a dot: a GitHub Pages branch needs a .nojekyll file.`;
}
