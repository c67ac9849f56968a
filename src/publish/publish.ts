import { withBuildLock, withPreparedSite } from '../build/build.ts';
import type { PreparedSite } from '../build/prepare.ts';
import type { FileChanges } from '../build/write.ts';
import type { Problems } from '../model/problem.ts';
import { type DestinationOptions, openDestination } from './destination.ts';
import { notifyAfterDeploy } from './ping.ts';
import { runPreflightChecks } from './preflight.ts';
import type { PublishSummary } from './publish-summary.ts';

/** The files that a publish changed, the posts that it changed (`news`), and when the next scheduled post is due. */
export type PublishResult = FileChanges & { news: PublishSummary; nextDue?: string };

/** The result of a deploy, with the config and plugins that are needed to announce it. */
type CompletedDeploy = Pick<PreparedSite, 'config' | 'plugins'> & { published: PublishResult };

export interface PublishOptions extends DestinationOptions {
  /**
   * The owner's own checkout, if `root` is only a git worktree of it, as it is when the companion server publishes a
   * post from a client app. `dist/` and the deploy folder are resolved from the owner's checkout.
   */
  ownerRoot?: string;
}

/**
 * Builds and deploys the site, then notifies the companion, the WebSub hub and the plugins. If there are errors, it
 * deploys nothing and returns undefined.
 */
export async function publish(options: PublishOptions, problems: Problems): Promise<PublishResult | undefined> {
  const { root, ownerRoot } = options;
  const buildAndDeploy = (): Promise<CompletedDeploy | undefined> =>
    withPreparedSite(options, problems, async (prepared) => {
      const { config, plugins, content, outputs } = prepared;
      const destination = await openDestination(config.deploy, plugins, { ...options, root: ownerRoot ?? root });
      // The checks fail if the site has no `url`, or if a live post would lose its id because its file was renamed.
      const summary = runPreflightChecks(root, prepared, await destination.readLiveManifest(), problems);
      if (!summary) return undefined;
      const fileChanges = await destination.deploy(outputs);
      return { config, plugins, published: { ...fileChanges, news: summary, nextDue: content.nextDue } };
    });
  // The owner's build lock is taken too, since the owner's own builds write to the same destination.
  const result = await (ownerRoot ? withBuildLock(ownerRoot, buildAndDeploy) : buildAndDeploy());
  if (result && !options.dryRun)
    await notifyAfterDeploy(result.config, result.plugins, result.published.news, problems);
  return result?.published;
}
