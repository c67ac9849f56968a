import { Hono } from 'hono';
import type { Config } from '../config/schema.ts';
import { isCompanionRoute } from '../model/companion.ts';
import { Fault, Problems } from '../model/problem.ts';
import { loadPlugins } from '../plugins/load.ts';
import type { Plugins } from '../plugins/plugins.ts';
import { type Core, type Protocol, requireSite } from './core/core.ts';

const TELL = 'plugins.response';

/** Loads the plugins that the config lists. Throws a `UserError` for the first problem. */
export async function pluginsOf({
  config,
  root = '.',
}: {
  config: Config & { url: string };
  root?: string;
}): Promise<Plugins> {
  const problems = new Problems();
  const plugins = await loadPlugins(config, { ...config, root }, problems);
  const [first] = problems.list();
  if (first) throw new Fault(first.cause, first.fix, first);
  return plugins;
}

/** Wraps the plugins as a protocol, which serves their `companionRoutes` and runs their `response:received` hook. */
export function pluginProtocol(core: Core, plugins: Plugins): Protocol {
  const routes = new Hono();
  for (const instance of plugins.instances) {
    for (const [key, answer] of Object.entries(instance.plugin.companionRoutes ?? {})) {
      const [method = '', path = ''] = key.split(' ');
      if (isCompanionRoute(path)) {
        throw new Fault(
          `The plugin "${instance.plugin.name}" wants ${path}, a route of the companion's own.`,
          'Choose another.',
        );
      }
      routes.on(method, path, async (c) => {
        const site = await requireSite(core);
        return instance.attempt(`the route ${key}`, undefined, () => answer(c.req.raw, site, instance.tools));
      });
    }
  }

  // The hook runs in a job, so that a slow plugin does not delay the sender and no stored response is missed.
  if (plugins.has('response:received')) {
    core.responses.onReceived = ({ id }) => core.jobs.addForStranger({ kind: TELL, payload: id, lane: 'plugins' });
  }
  async function tell(id: string): Promise<void> {
    const response = await core.responses.byId(id);
    if (!response) return;
    const { protocol, kind, state, postId, author, url, html, text } = response;
    const faults = await plugins.all('response:received', { protocol, kind, state, postId, author, url, html, text });
    for (const { message } of faults)
      core.log(`${message} The response was ${url}${postId ? `, to the post ${postId}` : ''}.`);
  }
  return { name: 'plugins', routes, jobs: { [TELL]: { run: tell } } };
}
