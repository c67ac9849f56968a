import { Hono } from 'hono';
import type { Config } from '../../config/schema.ts';
import { isCompanionRoute } from '../../model/companion.ts';
import { Problems, UserError } from '../../model/problem.ts';
import { loadPlugins } from '../../plugins/load.ts';
import type { PluginRunner } from '../../plugins/runner.ts';
import { type Core, type Protocol, requireSite } from '../core/core.ts';

const RESPONSE_HOOK_JOB = 'plugins.response';

/** Loads the plugins that the config lists. Throws a `UserError` for the first problem. */
export async function loadCompanionPlugins({
  config,
  root = '.',
}: {
  config: Config & { url: string };
  root?: string;
}): Promise<PluginRunner> {
  const problems = new Problems();
  const plugins = await loadPlugins(config, { ...config, root }, problems);
  const [first] = problems.list();
  if (first) throw new UserError(first.cause, first.fix, first);
  return plugins;
}

/**
 * Wraps the plugins as a `Protocol` (a set of routes and job handlers), which serves their `companionRoutes` and runs
 * their `response:received` hook. A "response" is a reply, like, repost, mention or post that another server sent.
 */
export function createPluginProtocol(core: Core, plugins: PluginRunner): Protocol {
  const routes = new Hono();
  for (const instance of plugins.instances) {
    // A route's key is a method and a path, such as `GET /hello`.
    for (const [key, handler] of Object.entries(instance.plugin.companionRoutes ?? {})) {
      const [method = '', path = ''] = key.split(' ');
      if (isCompanionRoute(path)) {
        throw new UserError(
          `The plugin "${instance.plugin.name}" wants ${path}, a route of the companion's own.`,
          'Choose another.',
        );
      }
      routes.on(method, path, async (c) => {
        const site = await requireSite(core);
        // The second argument would be the file to name in an error, and a route concerns no file.
        // `instance.tools` holds the helpers that a plugin receives, such as its options and its cache folder.
        return instance.run(`the route ${key}`, undefined, () => handler(c.req.raw, site, instance.tools));
      });
    }
  }

  // The hook runs in a job, so that a slow plugin does not delay the sender and no stored response is missed.
  if (plugins.hasHook('response:received')) {
    core.responses.onReceived = ({ id }) =>
      core.jobs.addUntrusted({ kind: RESPONSE_HOOK_JOB, payload: id, lane: 'plugins' });
  }
  async function runResponseHook(id: string): Promise<void> {
    const response = await core.responses.findById(id);
    if (!response) return;
    const { protocol, kind, state, postId, author, url, html, text } = response;
    const errors = await plugins.runAll('response:received', {
      protocol,
      kind,
      state,
      postId,
      author,
      url,
      html,
      text,
    });
    for (const { message } of errors)
      core.log(`${message} The response was ${url}${postId ? `, to the post ${postId}` : ''}.`);
  }
  return { name: 'plugins', routes, jobs: { [RESPONSE_HOOK_JOB]: { run: runResponseHook } } };
}
