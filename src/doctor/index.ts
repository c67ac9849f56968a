import { createGuardedFetch } from '../companion/core/guarded-fetch.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { type Config, resolveCompanionUrl } from '../config/schema.ts';
import { formatHandle } from '../feeds/webfinger.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { checkActor, checkPost } from './activitypub.ts';
import type { DoctorContext } from './context.ts';
import { checkHealth } from './health.ts';
import { checkFeeds, checkHttps, readLiveSite } from './site.ts';
import { checkTent } from './tent.ts';
import { checkWebFinger } from './webfinger.ts';

/**
 * Runs `tentpost doctor`: checks the live site and its companion as a remote server would see them. Findings go to
 * `problems`, as errors if they break following and as warnings otherwise. Returns the blog's fediverse handle, or
 * undefined if the live site could not be read.
 */
export async function runDoctor(config: Config, problems: Problems): Promise<string | undefined> {
  const location = { file: CONFIG_FILE };
  const siteUrl = config.url;
  if (!siteUrl) throw new UserError('The config has no `url`.', "Set it to the live site's address.", location);
  const companionUrl = resolveCompanionUrl(config, siteUrl);
  if (!companionUrl) {
    const fix = 'Add `companion: {}`, or `companion: { url }` for one on its own origin, and publish.';
    throw new UserError('The config has no companion, and nothing else can accept a follow.', fix, location);
  }
  // Private addresses are allowed, because the owner configured the site's and the companion's URLs.
  const { fetch, close } = createGuardedFetch({ allowPrivateNetwork: true });
  try {
    return await runChecks({ siteUrl, companionUrl, fetch, problems });
  } finally {
    await close();
  }
}

/** Runs the checks. One that depends on a failed check is skipped, so that one cause produces one finding. */
async function runChecks(context: DoctorContext): Promise<string | undefined> {
  const { siteUrl, companionUrl, problems } = context;
  /** Records a check's thrown error as a problem, and then resolves to undefined. */
  const recordFailure = <Result>(check: Promise<Result>): Promise<Result | undefined> =>
    check.catch((error) => void problems.record(error));
  const siteOrigin = new URL('/', siteUrl).href;

  for (const url of [siteUrl, companionUrl]) checkHttps(url, problems);
  const [live, isCompanionHealthy] = await Promise.all([
    recordFailure(readLiveSite(context)),
    recordFailure(checkHealth(context)),
  ]);
  if (!live) return undefined;
  const { site, manifest } = live;
  const [newestPost] = manifest.posts;

  const checks = [checkFeeds(context, site)];
  if (isCompanionHealthy && site.companionUrl === companionUrl) {
    for (const origin of new Set([siteOrigin, companionUrl])) checks.push(checkWebFinger(context, site, origin));
    checks.push(checkActor(context, site), checkTent(context));
    if (newestPost) checks.push(checkPost(context, newestPost));
  }
  await Promise.all(checks.map(recordFailure));
  return `@${formatHandle(site)}`;
}
