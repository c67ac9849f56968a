import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { packsFolder } from '../../content/texts/packs.ts';
import type { Site } from '../../model/site.ts';
import { startThread } from '../../runtime/threads.ts';
import type { BulkWriter } from '../output.ts';
import { type PackedSite, packSite } from './packed-site.ts';

/** The input of the worker thread that writes documents (the site's feeds and JSON objects). */
export interface DocumentWorkerData {
  packedSite: PackedSite;
  /** The cache folder that holds the posts' compiled text. */
  packsFolder: string;
  /** The file on disk to write each document to, by the document's site path. */
  files: Map<string, string>;
}

/** Below this number of files, rendering them takes less time than copying the site to a worker thread. */
const MIN_FILES_FOR_THREAD = 1000;

/**
 * Returns a writer that renders feeds and JSON objects on a worker thread, while the main thread renders pages. The
 * writer returns the paths that it wrote, and the caller renders the rest.
 */
export function createDocumentWriter(site: Site, cacheDir: string): BulkWriter {
  return async (files) => {
    const hasSpareCore = availableParallelism() > 1;
    if (files.size < MIN_FILES_FOR_THREAD || !hasSpareCore) return new Set();
    try {
      const worker = startWorker({ packedSite: packSite(site), packsFolder: packsFolder(cacheDir), files });
      const [writtenPaths] = await once(worker, 'message');
      return writtenPaths;
    } catch {
      // A plugin may have added a value to a post that cannot be cloned for the worker. The caller then renders every
      // document itself.
      return new Set();
    }
  };
}

function startWorker(workerData: DocumentWorkerData): Worker {
  // A heap limit makes V8 collect garbage sooner. If the site is too large for the limit, the worker fails and the
  // caller renders the documents itself.
  const resourceLimits = { maxYoungGenerationSizeMb: 32, maxOldGenerationSizeMb: 600 };
  return startThread('documents', { workerData, resourceLimits });
}
