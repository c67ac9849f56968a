import { Worker, type WorkerOptions } from 'node:worker_threads';
import { packageFile } from './package.ts';

/**
 * The entry modules of worker threads, as paths under `src/`. `scripts/bundle-cli.ts` bundles each to
 * `lib/cli/NAME.js`.
 */
export const THREADS = {
  texts: 'content/texts/worker',
  inspection: 'build/inspection',
  documents: 'build/documents/worker',
};

/** Starts a worker thread: from its TypeScript source in a checkout, and otherwise from its bundle. */
export function startThread(name: keyof typeof THREADS, options: WorkerOptions): Worker {
  const isCheckout = import.meta.url.endsWith('.ts');
  return new Worker(packageFile(isCheckout ? `src/${THREADS[name]}.ts` : `lib/cli/${name}.js`), options);
}
