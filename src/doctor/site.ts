import type { Manifest } from '../contract/manifest.ts';
import type { SiteInfo } from '../contract/site.ts';
import { MEDIA_TYPES } from '../feeds/media-types.ts';
import { urlOf } from '../model/paths.ts';
import { type Problems, UserError } from '../model/problem.ts';
import {
  type DoctorContext,
  describeResponse,
  fetchText,
  NO_LOCATION,
  PUBLISH_FIX,
  parseJsonResponse,
} from './context.ts';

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
    problems.warn(NO_LOCATION, `${origin} can be reached only from this machine.`, fix);
  } else {
    const fix = 'Get a certificate, put the https address in the config, publish, and restart the companion.';
    problems.error(NO_LOCATION, `${origin} is not https, and fediverse servers speak nothing else.`, fix);
  }
}

/**
 * Fetches the live site's manifest (the JSON index of its posts) and profile, and checks that they were built for the
 * URLs in the config.
 */
export async function readLiveSite(context: DoctorContext): Promise<{ manifest: Manifest; site: SiteInfo }> {
  const { siteUrl, companionUrl, problems } = context;
  const manifest = await fetchSiteDocument<Manifest>(
    context,
    'tentpost.json',
    ({ profile, posts }) => profile && posts,
  );
  if (manifest.profile.url !== siteUrl) {
    throw new UserError(
      `The live site was built for ${manifest.profile.url}, and the config says ${siteUrl}.`,
      PUBLISH_FIX,
    );
  }
  type ProfileDocument = { tentpost: SiteInfo };
  const { tentpost: site } = await fetchSiteDocument<ProfileDocument>(
    context,
    'profile.json',
    ({ tentpost }) => tentpost?.profile,
  );
  if (site.companionUrl !== companionUrl) {
    const built = site.companionUrl ? `for a companion at ${site.companionUrl}` : 'without a companion';
    problems.error(NO_LOCATION, `The live site was built ${built}, and the config says ${companionUrl}.`, PUBLISH_FIX);
  }
  return { manifest, site };
}

async function fetchSiteDocument<Document>(
  context: DoctorContext,
  name: string,
  hasExpectedShape: (document: Partial<Document>) => unknown,
): Promise<Document> {
  const url = context.siteUrl + name;
  // Redirects are not followed, because the companion follows none when it reads the site.
  const response = await fetchText(context, url, { redirect: 'manual' });
  const document = parseJsonResponse<Document>(response);
  if (document && hasExpectedShape(document)) return document as Document;
  const fix = response.headers.has('location')
    ? 'Set `url` in the config to the address that it ends at.'
    : PUBLISH_FIX;
  throw new UserError(`${url} is not the file that Tentpost writes: it answers ${describeResponse(response)}.`, fix);
}

/**
 * Checks that each feed is served with a suitable media type. Following does not depend on feeds, so this only warns.
 */
export async function checkFeeds(context: DoctorContext, site: SiteInfo): Promise<void> {
  for (const format of ['atom', 'rss', 'json'] as const) {
    const url = urlOf(site, site.feeds[format]);
    const response = await fetchText(context, url);
    const types: string[] = FEED_TYPES[format];
    if (!response.ok)
      context.problems.warn(NO_LOCATION, `The feed ${url} answers ${describeResponse(response)}.`, PUBLISH_FIX);
    else if (!types.includes(response.type)) {
      const cause = `The feed ${url} is served as ${response.type}, which some readers refuse.`;
      context.problems.warn(NO_LOCATION, cause, `Have the host serve it as ${types[0]}.`);
    }
  }
}
