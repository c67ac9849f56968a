import { parentPort, workerData } from 'node:worker_threads';
import { Provenance } from './provenance.ts';

parentPort?.postMessage(new Provenance(workerData).untouched());
