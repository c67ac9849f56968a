import { Script } from 'node:vm';
import { mf2 } from 'microformats-parser';
import { JobFailure } from './failure.ts';

export type Microformats = Pick<ReturnType<typeof mf2>, 'items' | 'rels'>;

const PATIENCE_MS = 1000;
/** Running code through a `vm` script with a timeout is the only way to interrupt it if it never yields. */
const CALL = new Script('work()');

/**
 * Parses the microformats of an untrusted page and passes them to `read`. Throws a final `JobFailure` if the two
 * together take over a second. The parser's time and output can double with each nested item, so a 2 KB page could
 * otherwise hang the process.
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
    // The parser rejects some pages that a browser displays, such as one with an empty body.
    return { items: [], rels: {} };
  }
}
