/** Something wrong with a site, told so that its author can mend it. */
export interface Problem {
  severity: 'error' | 'warning';
  /** From the site's root. */
  file?: string;
  line?: number;
  cause: string;
  fix: string;
}

export type Place = Pick<Problem, 'file' | 'line'>;

/** Thrown for what the user can mend, by code that may not know which file it was given. Shown without a stack. */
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

/** A `Fault` as it is, and a refusal by the operating system as one. Throws anything else on. */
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

  /** Records what was caught as an error, if the user can mend it. Anything else is a bug of ours, and is thrown on. */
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

  /** Warnings first, so that errors end up nearest the prompt; then by file and line. */
  list(): Problem[] {
    const key = ({ severity, file = '', line = 0, cause }: Problem) =>
      `${severity === 'error' ? 1 : 0} ${file} ${String(line).padStart(9)} ${cause}`;
    return [...this.#byText.values()].sort((a, b) => (key(a) < key(b) ? -1 : 1));
  }

  #add(problem: Problem): void {
    // The same words count once, and as an error if they ever were one.
    const text = describeProblem({ ...problem, severity: 'error' });
    if (this.#byText.get(text)?.severity !== 'error') this.#byText.set(text, problem);
  }
}

export function describeProblem({ severity, file, line, cause, fix }: Problem): string {
  const place = file ? `${file}${line ? `:${line}` : ''}: ` : '';
  return `${place}${severity}: ${cause}\n  ${fix}`;
}
