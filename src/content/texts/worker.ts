import { parentPort, workerData } from 'node:worker_threads';
import { type Batch, compileBatch, type Outlines } from './batch.ts';

const done: Outlines[] = [];

parentPort?.on('message', (message: Batch | 'finish') => {
  if (message !== 'finish') return void done.push(compileBatch(workerData, message));
  parentPort?.postMessage(done.flat());
  parentPort?.close();
});
