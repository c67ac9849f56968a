import { parentPort, workerData } from 'node:worker_threads';
import { Provenance, type ProvenanceFolders } from './provenance.ts';

// The worker thread that `findUntouchedInWorker` starts. It posts back the files of the output folder that nobody has
// modified since the last build, so that the main thread can read the site in the meantime.

// `Provenance` holds the size and time that each file had when a build wrote it.
const provenance = new Provenance(workerData as ProvenanceFolders);
parentPort?.postMessage(provenance.listUntouched());
