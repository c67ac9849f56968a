import { betweenBuilds, whenPrepared } from '../build/build.ts';
import type { Prepared } from '../build/prepare.ts';
import type { Written } from '../build/write.ts';
import type { Problems } from '../model/problem.ts';
import { type DestinationOptions, destinationOf } from './destination.ts';
import type { News } from './news.ts';
import { afterDeploy } from './ping.ts';
import { vet } from './vet.ts';

export type Published = Written & { news: News; nextDue?: string };

export interface PublishOptions extends DestinationOptions {
  /** The owner's checkout, if `root` is only a work tree of it. `dist/` and the deploy folder are found from there. */
  home?: string;
}

/** Builds, deploys, then tells the companion and the hub. Undefined, with nothing deployed, if there were errors. */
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
  const result = await (home ? betweenBuilds(home, deploy) : deploy());
  if (result && !options.dryRun) await afterDeploy(result.config, result.plugins, result.published.news, problems);
  return result?.published;
}
