import { type Config, companionUrlOf } from '../config/schema.ts';
import { urlOf } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import type { Plugins } from '../plugins/plugins.ts';
import type { News } from './news.ts';

const PATIENCE_MS = 10_000;

/**
 * Notifies the companion and the WebSub hub of a deploy. The site is live whatever they answer, so a failure is only a
 * warning.
 */
async function ping(config: Config, problems: Problems): Promise<void> {
  const { url, feeds } = config;
  const companion = url && companionUrlOf(config, url);
  async function post(who: string, address: string, fix: string, body?: URLSearchParams): Promise<void> {
    const failure = await fetch(address, { method: 'POST', body, signal: AbortSignal.timeout(PATIENCE_MS) }).then(
      async (response) => {
        await response.body?.cancel();
        return response.ok ? undefined : `it answered ${response.status}`;
      },
      (error: Error) => (error.cause instanceof Error ? error.cause : error).message,
    );
    if (failure) problems.warn({}, `The site is live, but ${who} at ${address} was not told: ${failure}.`, fix);
  }

  const { hub } = feeds;
  const topics = url && hub ? [feeds.atom, feeds.rss, feeds.json].map((path) => urlOf({ url }, path)) : [];
  await Promise.all([
    companion && post('the companion', `${companion}sync`, 'Check that it runs. It also looks for news by itself.'),
    ...topics.map((topic) => {
      // WebSub does not specify how a publisher notifies its hub, so both customary parameter names are sent.
      const body = new URLSearchParams({ 'hub.mode': 'publish', 'hub.url': topic, 'hub.topic': topic });
      return hub && post('the hub', hub, 'Check `feeds.hub`. Feed readers still find the posts when they poll.', body);
    }),
  ]);
}

/** Runs the steps that follow every deploy: pings the companion and the hub, then calls the `publish:done` hooks. */
export async function afterDeploy(config: Config, plugins: Plugins, news: News, problems: Problems): Promise<void> {
  await ping(config, problems);
  for (const { place, message, fix } of await plugins.all('publish:done', news)) problems.warn(place, message, fix);
}
