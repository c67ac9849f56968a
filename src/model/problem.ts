/** An error or warning about a site, worded so that its author can fix it. */
export interface Problem {
  severity: 'error' | 'warning';
  /** The path of the file, relative to the site's root. */
  file?: string;
  line?: number;
  /** A sentence that says what is wrong. */
  cause: string;
  /** A sentence that says what to do about it. */
  fix: string;
}

export type Place = Pick<Problem, 'file' | 'line'>;

/**
 * An error that the user can fix, which is shown without a stack trace. Code that does not know which file it was given
 * leaves `location` empty, for a caller to fill in.
 */
export class Fault extends Error {
  readonly fix: string;
  readonly place: Place;

  constructor(cause: string, fix: string, place: Place = {}) {
    super(cause);
    this.name = 'Fault';
    this.fix = fix;
    this.place = place;
  }
}

const SYSTEM_FIXES: Record<string, string> = {
  EACCES: 'Give this user permission, or choose another place.',
  EPERM: 'Give this user permission, or choose another place.',
  EROFS: 'Choose a place that can be written to.',
  ENOSPC: 'Free some space on the disk, then try again.',
  EADDRINUSE: 'Stop what is listening there, or choose another --port.',
};

/**
 * Converts an error from a system call to a `UserError`, and returns a `UserError` unchanged. Rethrows any other error.
 */
export function asFault(caught: unknown): Fault {
  if (caught instanceof Fault) return caught;
  if (!(caught instanceof Error && 'syscall' in caught && 'code' in caught)) throw caught;
  return new Fault(`${caught.message}.`, SYSTEM_FIXES[String(caught.code)] ?? 'Check what it names, then try again.');
}

/** Collects problems, so that one run reports them all. */
export class Problems {
  readonly #byText = new Map<string, Problem>();

  error(place: Place, cause: string, fix: string): void {
    this.#add({ severity: 'error', file: place.file, line: place.line, cause, fix });
  }

  warn(place: Place, cause: string, fix: string): void {
    this.#add({ severity: 'warning', file: place.file, line: place.line, cause, fix });
  }

  /**
   * Records a caught error, or each error of an `AggregateError`, if the user can fix it. Any other error is a bug in
   * Tentpost, and is rethrown. The error's own location takes precedence over `location`.
   */
  record(caught: unknown, place: Place = {}): void {
    const faults = (caught instanceof AggregateError ? caught.errors : [caught]).map(asFault);
    for (const fault of faults) this.error({ ...place, ...fault.place }, fault.message, fault.fix);
  }

  get count(): number {
    return this.#byText.size;
  }

  get hasErrors(): boolean {
    return this.#byText.values().some((problem) => problem.severity === 'error');
  }

  /** Lists warnings first, so that errors are printed nearest the prompt. Each group is sorted by file and line. */
  list(): Problem[] {
    const key = ({ severity, file = '', line = 0, cause }: Problem) =>
      `${severity === 'error' ? 1 : 0} ${file} ${String(line).padStart(9)} ${cause}`;
    return [...this.#byText.values()].sort((a, b) => (key(a) < key(b) ? -1 : 1));
  }

  #add(problem: Problem): void {
    // Problems with the same location and text are kept once, as an error if any of them is one.
    const text = describeProblem({ ...problem, severity: 'error' });
    if (this.#byText.get(text)?.severity !== 'error') this.#byText.set(text, problem);
  }
}

/** Formats a problem for a terminal, as `file:line: severity: cause` with the fix on a second line. */
export function describeProblem({ severity, file, line, cause, fix }: Problem): string {
  const place = file ? `${file}${line ? `:${line}` : ''}: ` : '';
  return `${place}${severity}: ${cause}\n  ${fix}`;
}
