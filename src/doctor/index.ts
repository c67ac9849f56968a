import { guardedFetch } from '../companion/core/guarded-fetch.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { type Config, companionUrlOf } from '../config/schema.ts';
import { handleOf } from '../feeds/webfinger.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { checkActor, checkPost } from './activitypub.ts';
import { checkHealth } from './health.ts';
import { checkFeeds, checkHttps, readLiveSite } from './site.ts';
import { checkTent } from './tent.ts';
import type { Visit } from './visit.ts';
import { checkWebFinger } from './webfinger.ts';

/**
 * Runs `tentpost doctor`: checks the live site and its companion as a remote server would see them. Findings go to
 * `problems`, as errors if they break following and as warnings otherwise. Returns the blog's fediverse handle, or
 * undefined if the live site could not be read.
 */
export async function examine(config: Config, problems: Problems): Promise<string | undefined> {
  const place = { file: CONFIG_FILE };
  const siteUrl = config.url;
  if (!siteUrl) throw new Fault('The config has no `url`.', "Set it to the live site's address.", place);
  const companionUrl = companionUrlOf(config, siteUrl);
  if (!companionUrl) {
    const fix = 'Add `companion: {}`, or `companion: { url }` for one on its own origin, and publish.';
    throw new Fault('The config has no companion, and nothing else can accept a follow.', fix, place);
  }
  // Private addresses are allowed, because the owner configured the site's and the companion's URLs.
  const { fetch, close } = guardedFetch({ allowPrivateNetwork: true });
  try {
    return await runChecks({ siteUrl, companionUrl, fetch, problems });
  } finally {
    await close();
  }
}

/** Runs the checks. One that depends on a failed check is skipped, so that one cause produces one finding. */
async function runChecks(visit: Visit): Promise<string | undefined> {
  const { siteUrl, companionUrl, problems } = visit;
  const attempt = <Result>(check: Promise<Result>): Promise<Result | undefined> =>
    check.catch((caught) => void problems.record(caught));
  const siteOrigin = new URL('/', siteUrl).href;

  for (const url of [siteUrl, companionUrl]) checkHttps(url, problems);
  const [live, isWorking] = await Promise.all([attempt(readLiveSite(visit)), attempt(checkHealth(visit))]);
  if (!live) return undefined;
  const { site, manifest } = live;
  const [newest] = manifest.posts;

  const checks = [checkFeeds(visit, site)];
  if (isWorking && site.companionUrl === companionUrl) {
    for (const origin of new Set([siteOrigin, companionUrl])) checks.push(checkWebFinger(visit, site, origin));
    checks.push(checkActor(visit, site), checkTent(visit));
    if (newest) checks.push(checkPost(visit, newest));
  }
  await Promise.all(checks.map(attempt));
  return `@${handleOf(site)}`;
}
