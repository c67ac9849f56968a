import { type Config, resolveCompanionUrl } from '../config/schema.ts';
import { urlOf } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import type { PluginRunner } from '../plugins/runner.ts';
import type { PublishSummary } from './publish-summary.ts';

const TIMEOUT_MS = 10_000;

interface Ping {
  /** What the warning calls the receiver, such as "the hub". */
  recipient: string;
  url: string;
  body?: URLSearchParams;
  /** The advice that the warning gives if the ping fails. */
  fix: string;
}

/** Lists the requests that announce a deploy: one to the companion server, and one to the WebSub hub for each feed. */
function listPings(config: Config): Ping[] {
  const { url: siteUrl, feeds } = config;
  if (!siteUrl) return [];
  const pings: Ping[] = [];
  const companionUrl = resolveCompanionUrl(config, siteUrl);
  if (companionUrl) {
    const fix = 'Check that it runs. It also looks for news by itself.';
    pings.push({ recipient: 'the companion', url: `${companionUrl}sync`, fix });
  }
  if (feeds.hub) {
    const fix = 'Check `feeds.hub`. Feed readers still find the posts when they poll.';
    for (const path of [feeds.atom, feeds.rss, feeds.json]) {
      const feedUrl = urlOf({ url: siteUrl }, path);
      // WebSub does not specify how a publisher notifies its hub, so both customary parameter names are sent.
      const body = new URLSearchParams({ 'hub.mode': 'publish', 'hub.url': feedUrl, 'hub.topic': feedUrl });
      pings.push({ recipient: 'the hub', url: feeds.hub, body, fix });
    }
  }
  return pings;
}

/** Sends one ping. The site is live whatever the answer is, so a failure is only a warning. */
async function sendPing({ recipient, url, body, fix }: Ping, problems: Problems): Promise<void> {
  const failure = await fetch(url, { method: 'POST', body, signal: AbortSignal.timeout(TIMEOUT_MS) }).then(
    async (response) => {
      await response.body?.cancel();
      return response.ok ? undefined : `it answered ${response.status}`;
    },
    // For a network error, `fetch` says only "fetch failed" and gives the reason in `cause`.
    (error: Error) => (error.cause instanceof Error ? error.cause : error).message,
  );
  if (failure) problems.warn({}, `The site is live, but ${recipient} at ${url} was not told: ${failure}.`, fix);
}

/** Runs the steps that follow every deploy: pings the companion and the hub, then calls the `publish:done` hooks. */
export async function notifyAfterDeploy(
  config: Config,
  plugins: PluginRunner,
  summary: PublishSummary,
  problems: Problems,
): Promise<void> {
  await Promise.all(listPings(config).map((ping) => sendPing(ping, problems)));
  const hookErrors = await plugins.runAll('publish:done', summary);
  for (const { location, message, fix } of hookErrors) problems.warn(location, message, fix);
}
