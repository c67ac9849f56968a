import { betweenBuilds, whenPrepared } from '../build/build.ts';
import type { Prepared } from '../build/prepare.ts';
import type { Written } from '../build/write.ts';
import type { Problems } from '../model/problem.ts';
import { type DestinationOptions, destinationOf } from './destination.ts';
import type { News } from './news.ts';
import { afterDeploy } from './ping.ts';
import { vet } from './vet.ts';

/** The files that a publish changed, the posts that it changed (`news`), and when the next scheduled post is due. */
export type Published = Written & { news: News; nextDue?: string };

export interface PublishOptions extends DestinationOptions {
  /**
   * The owner's own checkout, if `root` is only a git worktree of it, as it is when an app posts. `dist/` and the
   * deploy folder are resolved from the owner's checkout.
   */
  home?: string;
}

/**
 * Builds and deploys the site, then notifies the companion, the WebSub hub and the plugins. If there are errors, it
 * deploys nothing and returns undefined.
 */
export async function publish(options: PublishOptions, problems: Problems): Promise<Published | undefined> {
  const { root, home } = options;
  const deploy = (): Promise<(Pick<Prepared, 'config' | 'plugins'> & { published: Published }) | undefined> =>
    whenPrepared(options, problems, async (prepared) => {
      const { config, plugins, content, outputs } = prepared;
      const destination = await destinationOf(config.deploy, plugins, { ...options, root: home ?? root });
      const news = vet(root, prepared, await destination.liveManifest(), problems);
      return (
        news && {
          config,
          plugins,
          published: { ...(await destination.deploy(outputs)), news, nextDue: content.nextDue },
        }
      );
    });
  // The owner's build lock is taken too, since the owner's own builds write to the same destination.
  const result = await (home ? betweenBuilds(home, deploy) : deploy());
  if (result && !options.dryRun) await afterDeploy(result.config, result.plugins, result.published.news, problems);
  return result?.published;
}
