import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';

const PATIENCE_MS = 5000;

/** Reads the rest of a refused body, for a while. An app that is cut off while it sends never hears the reason. */
export async function drain(body: Readable): Promise<void> {
  const ignore = (): void => {};
  body.on('error', ignore).resume();
  await finished(body, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(ignore);
}
