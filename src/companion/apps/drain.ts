import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';

const PATIENCE_MS = 5000;

/**
 * Reads and discards the rest of a rejected request body, giving up after a timeout. If the connection were closed
 * while the app is still sending, the app would never receive the error response.
 */
export async function drain(body: Readable): Promise<void> {
  const ignore = (): void => {};
  body.on('error', ignore).resume();
  await finished(body, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(ignore);
}
