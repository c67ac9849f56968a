import { describeError } from './job-failure.ts';

const THROTTLE_MS = 60_000;
const MAX_TRACKED_REASONS = 100;

/** Logs `line`, which says what failed and why, unless an error with the same reason was logged recently. */
export type ThrottledErrorLog = (error: unknown, line: string) => void;

/**
 * Creates a logger that reports each distinct reason at most once a minute, with a count of the suppressed repeats.
 * During a database outage every request and job fails in the same way, which would flood the log.
 */
export function createThrottledErrorLog(log: (line: string) => void): ThrottledErrorLog {
  const recent = new Map<string, { loggedAt: number; suppressed: number }>();
  return (error, line) => {
    const reason = describeError(error);
    const last = recent.get(reason);
    if (last && Date.now() - last.loggedAt < THROTTLE_MS) {
      last.suppressed++;
      return;
    }
    if (recent.size >= MAX_TRACKED_REASONS) recent.clear();
    recent.set(reason, { loggedAt: Date.now(), suppressed: 0 });
    log(last?.suppressed ? `${line} (and ${last.suppressed} more like it since the last report)` : line);
  };
}
