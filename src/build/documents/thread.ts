import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { packsFolder } from '../../content/texts/packs.ts';
import type { Site } from '../../model/site.ts';
import { startThread } from '../../threads.ts';
import type { BulkWriter } from '../output.ts';
import { type Parcel, pack } from './parcel.ts';

/** The input of the worker thread that writes documents (the site's feeds and JSON objects). */
export interface Order {
  parcel: Parcel;
  /** The cache folder that holds the posts' compiled text. */
  packsFolder: string;
  /** The file on disk to write each document to, by the document's site path. */
  files: Map<string, string>;
}

/** Below this number of files, rendering them takes less time than copying the site to a worker thread. */
const WORTH_A_THREAD = 1000;

/**
 * Returns a writer that renders feeds and JSON objects on a worker thread, while the main thread renders pages. The
 * writer returns the paths that it wrote, and the caller renders the rest.
 */
export function documentWriter(site: Site, cacheDir: string): BulkWriter {
  return async (files) => {
    if (files.size < WORTH_A_THREAD || availableParallelism() < 2) return new Set();
    try {
      const [written] = await once(start({ parcel: pack(site), packsFolder: packsFolder(cacheDir), files }), 'message');
      return written;
    } catch {
      // A plugin may have added a value to a post that cannot be cloned for the worker. The caller then renders every
      // document itself.
      return new Set();
    }
  };
}

function start(workerData: Order): Worker {
  // A heap limit makes V8 collect garbage sooner. If the site is too large for the limit, the worker fails and the
  // caller renders the documents itself.
  const resourceLimits = { maxYoungGenerationSizeMb: 32, maxOldGenerationSizeMb: 600 };
  return startThread('documents', { workerData, resourceLimits });
}
