import { Script } from 'node:vm';
import { mf2 } from 'microformats-parser';
import { JobFailure } from './failure.ts';

export type Microformats = Pick<ReturnType<typeof mf2>, 'items' | 'rels'>;

const PATIENCE_MS = 1000;
/** A script's time limit is the one way to interrupt code that never yields. */
const CALL = new Script('work()');

/**
 * Hands a stranger's microformats to `read`, and gives up on both after a second. The parser's time, and the size of
 * what it gives, can double with each nested item, so a page of 2 KB could otherwise stop the process for good.
 */
export function readMicroformats<Result>(html: string, url: string, read: (found: Microformats) => Result): Result {
  try {
    return CALL.runInNewContext({ work: () => read(parsed(html, url)) }, { timeout: PATIENCE_MS });
  } catch (caught) {
    const isTooMuch =
      (caught as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' || caught instanceof RangeError;
    throw isTooMuch ? new JobFailure('Its microformats take too long to read.', { isFinal: true }) : caught;
  }
}

function parsed(html: string, baseUrl: string): Microformats {
  try {
    return mf2(html, { baseUrl });
  } catch {
    // The parser refuses some pages that a browser shows, such as one with an empty body.
    return { items: [], rels: {} };
  }
}
