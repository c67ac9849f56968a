import { parentPort, workerData } from 'node:worker_threads';
import { compileBatch } from './batch.ts';
import type { Batch, Outlines } from './pool.ts';

const done: Outlines[] = [];

parentPort?.on('message', (message: Batch | 'finish') => {
  if (message !== 'finish') return void done.push(compileBatch(workerData, message));
  parentPort?.postMessage(done.flat());
  parentPort?.close();
});
