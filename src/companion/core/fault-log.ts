import { reasonOf } from './failure.ts';

const QUIET_MS = 60_000;
const MOST_REASONS = 100;

/** Logs `line`, which says what failed and why, unless an error with the same reason was logged recently. */
export type FaultLog = (error: unknown, line: string) => void;

/**
 * Creates a logger that reports each distinct reason at most once a minute, with a count of the suppressed repeats.
 * During a database outage every request and job fails in the same way, which would flood the log.
 */
export function faultLog(log: (line: string) => void): FaultLog {
  const recent = new Map<string, { logged: number; since: number }>();
  return (error, line) => {
    const reason = reasonOf(error);
    const last = recent.get(reason);
    if (last && Date.now() - last.logged < QUIET_MS) {
      last.since++;
      return;
    }
    if (recent.size >= MOST_REASONS) recent.clear();
    recent.set(reason, { logged: Date.now(), since: 0 });
    log(last?.since ? `${line} (and ${last.since} more like it since the last report)` : line);
  };
}
