import { Worker, type WorkerOptions } from 'node:worker_threads';
import { packageFile } from './package.ts';

/** The modules that run on threads of their own, by their paths under `src/`. */
export const THREADS = {
  texts: 'content/texts/worker',
  inspection: 'build/inspection',
  documents: 'build/documents/worker',
};

export function startThread(name: keyof typeof THREADS, options: WorkerOptions): Worker {
  const isCheckout = import.meta.url.endsWith('.ts');
  return new Worker(packageFile(isCheckout ? `src/${THREADS[name]}.ts` : `lib/cli/${name}.js`), options);
}
