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

/** Looks at the live blog as another server would. An error is what breaks following. Gives the handle, if it has one. */
export async function examine(config: Config, problems: Problems): Promise<string | undefined> {
  const place = { file: CONFIG_FILE };
  const siteUrl = config.url;
  if (!siteUrl) throw new Fault('The config has no `url`.', "Set it to the live site's address.", place);
  const companionUrl = companionUrlOf(config, siteUrl);
  if (!companionUrl) {
    const fix = 'Add `companion: {}`, or `companion: { url }` for one on its own origin, and publish.';
    throw new Fault('The config has no companion, and nothing else can accept a follow.', fix, place);
  }
  // The owner chose these two addresses, so they may well be private ones.
  const { fetch, close } = guardedFetch({ allowPrivateNetwork: true });
  try {
    return await runChecks({ siteUrl, companionUrl, fetch, problems });
  } finally {
    await close();
  }
}

/** A check is left out when one that it rests on has failed, so that one cause gives one finding. */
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
