import { parentPort, workerData } from 'node:worker_threads';
import { Provenance } from './provenance.ts';

// The worker thread that `findUntouchedInWorker` starts. It posts back the files of the output folder that nobody has
// modified since the last build, so that the main thread can read the site in the meantime.

parentPort?.postMessage(new Provenance(workerData).untouched());
