import type { SiteInfo } from '../contract/site.ts';
import { isActivityPubMediaType, MEDIA_TYPES } from '../feeds/media-types.ts';
import { formatHandle } from '../feeds/webfinger.ts';
import { actorUrl } from '../model/companion.ts';
import { UserError } from '../model/problem.ts';
import {
  type DoctorContext,
  type DoctorResponse,
  describeResponse,
  fetchText,
  NO_LOCATION,
  PROXY_FIX,
  PUBLISH_FIX,
  parseJsonResponse,
  RESTART_FIX,
  toArray,
} from './context.ts';

/** The parts of a JSON Resource Descriptor (RFC 7033, section 4.4) that are checked. */
interface ResourceDescriptor {
  subject: string;
  links: { rel?: string; type?: string; href?: string }[];
}

const WEBFINGER_PATH = '.well-known/webfinger';
const JSON_TYPES: string[] = [MEDIA_TYPES.webFinger, MEDIA_TYPES.json];

/**
 * Checks that WebFinger (RFC 7033) on `origin` leads to the blog's actor. This runs for the site's origin and the
 * companion's, because Mastodon asks both the handle's host and the actor's for the username at that host.
 */
export async function checkWebFinger(context: DoctorContext, site: SiteInfo, origin: string): Promise<void> {
  const { companionUrl, problems } = context;
  const { host } = new URL(origin);
  const url = `${origin}${WEBFINGER_PATH}?resource=acct:${site.profile.username}@${host}`;
  const response = await fetchText(context, url, { headers: { accept: JSON_TYPES.join(', ') } });
  const descriptor = parseJsonResponse<ResourceDescriptor>(response);
  if (!descriptor) {
    const cause = `WebFinger on ${host} does not find the account: ${response.url} answers ${describeResponse(response)}.`;
    throw new UserError(cause, suggestFixForMissingAccount(context, origin, response));
  }

  const fix = origin === companionUrl ? RESTART_FIX : `Remove any /${WEBFINGER_PATH} of your own. ${PUBLISH_FIX}`;
  const subject = `acct:${formatHandle(site)}`;
  if (String(descriptor.subject).toLowerCase() !== subject.toLowerCase()) {
    problems.error(NO_LOCATION, `WebFinger on ${host} has the subject ${descriptor.subject}, not ${subject}.`, fix);
  }
  const self = toArray(descriptor.links).find(({ rel, type }) => rel === 'self' && isActivityPubMediaType(type));
  if (self?.href !== actorUrl(companionUrl)) {
    const found = self ? `the self link ${self.href}` : `no self link of type ${MEDIA_TYPES.activity}`;
    problems.error(NO_LOCATION, `WebFinger on ${host} has ${found}, and the actor is ${actorUrl(companionUrl)}.`, fix);
  }
  if (url.startsWith('https:') && !response.url.startsWith('https:')) {
    problems.error(
      NO_LOCATION,
      `WebFinger on ${host} redirects to plain http: ${response.url}`,
      'Redirect to the https address.',
    );
  }
  if (!JSON_TYPES.includes(response.type)) {
    const cause = `WebFinger on ${host} is served as ${response.type}. Mastodon accepts that, but GoToSocial cannot follow.`;
    const redirect =
      origin === companionUrl ? '' : `, or redirect it, with its query, to ${companionUrl}${WEBFINGER_PATH}`;
    problems.warn(NO_LOCATION, cause, `Have the host serve /${WEBFINGER_PATH} as ${MEDIA_TYPES.webFinger}${redirect}.`);
  }
}

function suggestFixForMissingAccount(
  { siteUrl, companionUrl }: DoctorContext,
  origin: string,
  response: DoctorResponse,
): string {
  if (!new URL(response.url).searchParams.has('resource')) {
    return `The redirect from ${origin}${WEBFINGER_PATH} drops the query. Have it keep \`?resource=\`.`;
  }
  if (origin === companionUrl) return `${PROXY_FIX} A rule for certificates often catches all of /.well-known/.`;
  if (siteUrl !== origin) {
    return `The site has a base path, so its file is at ${siteUrl}${WEBFINGER_PATH}, where nobody asks. Copy it to the root of the domain, or redirect /${WEBFINGER_PATH}, with its query, to ${companionUrl}${WEBFINGER_PATH}.`;
  }
  return `${PUBLISH_FIX} Some hosts leave out folders that start with a dot: a GitHub Pages branch needs a .nojekyll file.`;
}
