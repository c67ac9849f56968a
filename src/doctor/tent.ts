import { MEDIA_TYPES } from '../feeds/media-types.ts';
import { tentProfileUrl } from '../model/paths.ts';
import { UserError } from '../model/problem.ts';
import { TENT_PROFILE_REL, tentInfoTypeUri, toTentEntity } from '../model/tent.ts';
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
import { parsePageLinks } from './page-links.ts';

/**
 * A profile in the Tent protocol: its sections, by the URI of their type. In the `core` section, `entity` is the URL
 * that identifies the person, and `servers` lists their API roots.
 */
type TentProfile = Record<string, { entity?: string; servers?: string[] }>;

/** Checks Tent discovery as a Tent server performs it: from the home page to the profile, and on to the API root. */
export async function checkTent(context: DoctorContext): Promise<void> {
  const { siteUrl, companionUrl, problems } = context;
  const url = tentProfileUrl({ url: siteUrl, companionUrl });
  const linked = findProfileLink(await fetchText(context, siteUrl));
  if (linked !== url) {
    const cause = `Tent discovery fails: ${siteUrl} links to ${linked ?? 'no profile'}, and the profile is ${url}.`;
    throw new UserError(cause, `Keep the link with rel="${TENT_PROFILE_REL}" in the home page's head. ${PUBLISH_FIX}`);
  }
  const response = await fetchText(context, url, { headers: { accept: MEDIA_TYPES.tent } });
  const core = parseJsonResponse<TentProfile>(response)?.[tentInfoTypeUri('core')];
  if (!core)
    throw new UserError(`There is no Tent profile at ${url}: it answers ${describeResponse(response)}.`, PROXY_FIX);
  if (core.entity !== toTentEntity(siteUrl)) {
    problems.error(
      NO_LOCATION,
      `The Tent profile is of the entity ${core.entity}, not ${toTentEntity(siteUrl)}.`,
      RESTART_FIX,
    );
  }
  if (!toArray(core.servers).includes(`${companionUrl}tent`)) {
    problems.error(NO_LOCATION, `The Tent profile does not name ${companionUrl}tent as its server.`, RESTART_FIX);
  }
}

/** Returns the Tent profile URL that the home page links to. A `Link` header takes precedence over the HTML. */
function findProfileLink(home: DoctorResponse): string | undefined {
  // The header is a list of `<url>; parameters`, and each match captures those two parts.
  const headerLinks = [...(home.headers.get('link') ?? '').matchAll(/<([^>]*)>([^<]*)/g)];
  const [, href] = headerLinks.find(([, , parameters]) => parameters?.includes(TENT_PROFILE_REL)) ?? [];
  if (href) return URL.parse(href, home.url)?.href;
  return parsePageLinks(home).find(({ rels }) => rels.includes(TENT_PROFILE_REL))?.url;
}
