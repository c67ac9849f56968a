import { MEDIA_TYPES } from '../feeds/media-types.ts';
import { tentProfileUrl } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import { entityOf, TENT_PROFILE_REL, tentInfoType } from '../model/tent.ts';
import { linksOf } from './page-links.ts';
import { type Answer, ask, described, jsonOf, listIn, PASS_THROUGH, PUBLISH, RESTART, type Visit } from './visit.ts';

/** A Tent profile: its sections, by the URI of their info type. */
type Profile = Record<string, { entity?: string; servers?: string[] }>;

/** Checks Tent discovery as a Tent server performs it: from the home page to the profile, and on to the API root. */
export async function checkTent(visit: Visit): Promise<void> {
  const { siteUrl, companionUrl, problems } = visit;
  const url = tentProfileUrl({ url: siteUrl, companionUrl });
  const linked = profileLinkOf(await ask(visit, siteUrl));
  if (linked !== url) {
    const cause = `Tent discovery fails: ${siteUrl} links to ${linked ?? 'no profile'}, and the profile is ${url}.`;
    throw new Fault(cause, `Keep the link with rel="${TENT_PROFILE_REL}" in the home page's head. ${PUBLISH}`);
  }
  const answer = await ask(visit, url, { headers: { accept: MEDIA_TYPES.tent } });
  const core = jsonOf<Profile>(answer)?.[tentInfoType('core')];
  if (!core) throw new Fault(`There is no Tent profile at ${url}: it answers ${described(answer)}.`, PASS_THROUGH);
  if (core.entity !== entityOf(siteUrl)) {
    problems.error({}, `The Tent profile is of the entity ${core.entity}, not ${entityOf(siteUrl)}.`, RESTART);
  }
  if (!listIn(core.servers).includes(`${companionUrl}tent`)) {
    problems.error({}, `The Tent profile does not name ${companionUrl}tent as its server.`, RESTART);
  }
}

/** Returns the Tent profile URL that the home page links to. A `Link` header takes precedence over the HTML. */
function profileLinkOf(home: Answer): string | undefined {
  const inHeader = [...(home.headers.get('link') ?? '').matchAll(/<([^>]*)>([^<]*)/g)];
  const [, href] = inHeader.find(([, , parameters]) => parameters?.includes(TENT_PROFILE_REL)) ?? [];
  if (href) return URL.parse(href, home.url)?.href;
  return linksOf(home).find(({ rels }) => rels.includes(TENT_PROFILE_REL))?.url;
}
