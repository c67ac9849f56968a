import { whenPrepared } from '../build/build.ts';
import type { Written } from '../build/write.ts';
import type { Problems } from '../model/problem.ts';
import { type DestinationOptions, destinationOf } from './destination.ts';
import type { News } from './news.ts';
import { ping } from './ping.ts';
import { vet } from './vet.ts';

export type Published = Written & { news: News; nextDue?: string };

/** Builds, deploys, then tells the companion and the hub. Undefined, with nothing deployed, if there were errors. */
export async function publish(options: DestinationOptions, problems: Problems): Promise<Published | undefined> {
  const result = await whenPrepared(options, problems, async (prepared) => {
    const { config, content, outputs } = prepared;
    const destination = await destinationOf(config.deploy, options);
    const news = vet(options.root, prepared, await destination.liveManifest(), problems);
    return news && { config, published: { ...(await destination.deploy(outputs)), news, nextDue: content.nextDue } };
  });
  if (result && !options.dryRun) await ping(result.config, problems);
  return result?.published;
}
