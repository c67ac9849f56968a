import type { Manifest } from '../contract/manifest.ts';
import type { SiteInfo } from '../contract/site.ts';
import { MEDIA_TYPES } from '../feeds/media-types.ts';
import { urlOf } from '../model/paths.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { ask, described, jsonOf, PUBLISH, type Visit } from './visit.ts';

/** The acceptable media types of each feed. The first is the one to recommend. */
const FEED_TYPES = {
  atom: [MEDIA_TYPES.atom, MEDIA_TYPES.xml, 'text/xml'],
  rss: [MEDIA_TYPES.rss, MEDIA_TYPES.xml, 'text/xml'],
  json: [MEDIA_TYPES.jsonFeed, MEDIA_TYPES.json],
};

export function checkHttps(url: string, problems: Problems): void {
  const { protocol, hostname, origin } = new URL(url);
  if (protocol === 'https:') return;
  if (['localhost', '127.0.0.1', '[::1]'].includes(hostname)) {
    const fix = 'That does for a trial. To be followed from elsewhere, use a public https address.';
    problems.warn({}, `${origin} can be reached only from this machine.`, fix);
  } else {
    const fix = 'Get a certificate, put the https address in the config, publish, and restart the companion.';
    problems.error({}, `${origin} is not https, and fediverse servers speak nothing else.`, fix);
  }
}

/** Fetches the live site's manifest and profile, and checks that they were built for the URLs in the config. */
export async function readLiveSite(visit: Visit): Promise<{ manifest: Manifest; site: SiteInfo }> {
  const { siteUrl, companionUrl, problems } = visit;
  const manifest = await readDocument<Manifest>(visit, 'tentpost.json', ({ profile, posts }) => profile && posts);
  if (manifest.profile.url !== siteUrl) {
    throw new Fault(`The live site was built for ${manifest.profile.url}, and the config says ${siteUrl}.`, PUBLISH);
  }
  type Profile = { tentpost: SiteInfo };
  const { tentpost: site } = await readDocument<Profile>(visit, 'profile.json', ({ tentpost }) => tentpost?.profile);
  if (site.companionUrl !== companionUrl) {
    const built = site.companionUrl ? `for a companion at ${site.companionUrl}` : 'without a companion';
    problems.error({}, `The live site was built ${built}, and the config says ${companionUrl}.`, PUBLISH);
  }
  return { manifest, site };
}

async function readDocument<Document>(
  visit: Visit,
  name: string,
  isOurs: (document: Partial<Document>) => unknown,
): Promise<Document> {
  const url = visit.siteUrl + name;
  // Redirects are not followed, because the companion follows none when it reads the site.
  const answer = await ask(visit, url, { redirect: 'manual' });
  const document = jsonOf<Document>(answer);
  if (document && isOurs(document)) return document as Document;
  const fix = answer.headers.has('location') ? 'Set `url` in the config to the address that it ends at.' : PUBLISH;
  throw new Fault(`${url} is not the file that Tentpost writes: it answers ${described(answer)}.`, fix);
}

/**
 * Checks that each feed is served with a suitable media type. Following does not depend on feeds, so this only warns.
 */
export async function checkFeeds(visit: Visit, site: SiteInfo): Promise<void> {
  for (const format of ['atom', 'rss', 'json'] as const) {
    const url = urlOf(site, site.feeds[format]);
    const answer = await ask(visit, url);
    const types: string[] = FEED_TYPES[format];
    if (!answer.ok) visit.problems.warn({}, `The feed ${url} answers ${described(answer)}.`, PUBLISH);
    else if (!types.includes(answer.type)) {
      const cause = `The feed ${url} is served as ${answer.type}, which some readers refuse.`;
      visit.problems.warn({}, cause, `Have the host serve it as ${types[0]}.`);
    }
  }
}
