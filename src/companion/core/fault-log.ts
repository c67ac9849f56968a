import { reasonOf } from './failure.ts';

const QUIET_MS = 60_000;
const MOST_REASONS = 100;

/** `line` says what failed, and why. */
export type FaultLog = (error: unknown, line: string) => void;

/** While the store is away everything fails alike, so a reason is logged once a minute, with how often it was not. */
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
