import { on } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { compileBatch, type Outlines } from './batch.ts';

// A worker thread of `CompilePool`. It compiles each batch that it receives into the folder given as `workerData`. On
// the message 'finish', it replies with all the outlines and exits.

const port = parentPort as MessagePort;
const done: Outlines[] = [];

for await (const [message] of on(port, 'message')) {
  if (message === 'finish') break;
  done.push(compileBatch(workerData, message));
  // The Markdown parser's native memory is freed only between turns of the event loop.
  await nextTurn();
}
port.postMessage(done.flat());
