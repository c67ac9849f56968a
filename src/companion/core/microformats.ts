import { Script } from 'node:vm';
import { mf2 } from 'microformats-parser';
import { JobFailure } from './job-failure.ts';

export type Microformats = Pick<ReturnType<typeof mf2>, 'items' | 'rels'>;

const TIMEOUT_MS = 1000;
/** Running code through a `vm` script with a timeout is the only way to interrupt it if it never yields. */
const WORK_SCRIPT = new Script('work()');

/**
 * Parses the microformats of an untrusted page and passes them to `read`. Throws a final `JobFailure` if the two
 * together take over a second. The parser's time and output can double with each nested item, so a 2 KB page could
 * otherwise hang the process.
 */
export function readMicroformats<Result>(
  html: string,
  url: string,
  read: (microformats: Microformats) => Result,
): Result {
  try {
    return WORK_SCRIPT.runInNewContext({ work: () => read(parseMicroformats(html, url)) }, { timeout: TIMEOUT_MS });
  } catch (error) {
    // A RangeError means that the stack overflowed, or that a string grew too long.
    const isTooComplex =
      (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' || error instanceof RangeError;
    throw isTooComplex ? new JobFailure('Its microformats take too long to read.', { isFinal: true }) : error;
  }
}

function parseMicroformats(html: string, baseUrl: string): Microformats {
  try {
    return mf2(html, { baseUrl });
  } catch {
    // The parser rejects some pages that a browser displays, such as one with an empty body.
    return { items: [], rels: {} };
  }
}
