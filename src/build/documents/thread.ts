import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { packsFolder } from '../../content/texts/packs.ts';
import type { Site } from '../../model/site.ts';
import { startThread } from '../../threads.ts';
import type { BulkWriter } from '../output.ts';
import { type Parcel, pack } from './parcel.ts';

export interface Order {
  parcel: Parcel;
  packsFolder: string;
  /** The file to write, by site path. */
  files: Map<string, string>;
}

/** Fewer are rendered in less time than it takes to hand the site over. */
const WORTH_A_THREAD = 1000;

/** Writes feeds and objects on another thread, while this one renders pages. */
export function documentWriter(site: Site, cacheDir: string): BulkWriter {
  return async (files) => {
    if (files.size < WORTH_A_THREAD || availableParallelism() < 2) return new Set();
    try {
      const [written] = await once(start({ parcel: pack(site), packsFolder: packsFolder(cacheDir), files }), 'message');
      return written;
    } catch {
      // A plugin may have put something into a post that cannot be handed over. Then the caller renders them all.
      return new Set();
    }
  };
}

function start(workerData: Order): Worker {
  // Under a limit, V8 collects sooner. A site that is too large for it is rendered by the caller.
  const resourceLimits = { maxYoungGenerationSizeMb: 32, maxOldGenerationSizeMb: 600 };
  return startThread('documents', { workerData, resourceLimits });
}
