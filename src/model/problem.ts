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

export type SourceLocation = Pick<Problem, 'file' | 'line'>;

/**
 * An error that the user can fix, which is shown without a stack trace. Code that does not know which file it was given
 * leaves `location` empty, for a caller to fill in.
 */
export class UserError extends Error {
  readonly fix: string;
  readonly location: SourceLocation;

  constructor(cause: string, fix: string, location: SourceLocation = {}) {
    super(cause);
    this.name = 'UserError';
    this.fix = fix;
    this.location = location;
  }
}

const FIXES_BY_ERROR_CODE: Record<string, string> = {
  EACCES: 'Give this user permission, or choose another place.',
  EPERM: 'Give this user permission, or choose another place.',
  EROFS: 'Choose a place that can be written to.',
  ENOSPC: 'Free some space on the disk, then try again.',
  EADDRINUSE: 'Stop what is listening there, or choose another --port.',
};

/**
 * Converts an error from a system call to a `UserError`, and returns a `UserError` unchanged. Rethrows any other error.
 */
export function toUserError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  if (!(error instanceof Error && 'syscall' in error && 'code' in error)) throw error;
  return new UserError(
    `${error.message}.`,
    FIXES_BY_ERROR_CODE[String(error.code)] ?? 'Check what it names, then try again.',
  );
}

/** The width to which line numbers are padded, so that they sort correctly as text. */
const LINE_NUMBER_WIDTH = 9;

/** Collects problems, so that one run reports them all. */
export class Problems {
  readonly #byText = new Map<string, Problem>();

  error(location: SourceLocation, cause: string, fix: string): void {
    this.#add({ severity: 'error', file: location.file, line: location.line, cause, fix });
  }

  warn(location: SourceLocation, cause: string, fix: string): void {
    this.#add({ severity: 'warning', file: location.file, line: location.line, cause, fix });
  }

  /**
   * Records a caught error, or each error of an `AggregateError`, if the user can fix it. Any other error is a bug in
   * Tentpost, and is rethrown. The error's own location takes precedence over `location`.
   */
  record(error: unknown, location: SourceLocation = {}): void {
    const userErrors = (error instanceof AggregateError ? error.errors : [error]).map(toUserError);
    for (const userError of userErrors)
      this.error({ ...location, ...userError.location }, userError.message, userError.fix);
  }

  get count(): number {
    return this.#byText.size;
  }

  get hasErrors(): boolean {
    return this.#byText.values().some((problem) => problem.severity === 'error');
  }

  /** Lists warnings first, so that errors are printed nearest the prompt. Each group is sorted by file and line. */
  list(): Problem[] {
    const sortKey = ({ severity, file = '', line = 0, cause }: Problem) =>
      `${severity === 'error' ? 1 : 0} ${file} ${String(line).padStart(LINE_NUMBER_WIDTH)} ${cause}`;
    return [...this.#byText.values()].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
  }

  #add(problem: Problem): void {
    // Problems with the same location and text are kept once, as an error if any of them is one.
    const text = formatProblem({ ...problem, severity: 'error' });
    if (this.#byText.get(text)?.severity !== 'error') this.#byText.set(text, problem);
  }
}

/** Formats a problem for a terminal, as `file:line: severity: cause` with the fix on a second line. */
export function formatProblem({ severity, file, line, cause, fix }: Problem): string {
  const lineSuffix = line ? `:${line}` : '';
  const location = file ? `${file}${lineSuffix}: ` : '';
  return `${location}${severity}: ${cause}\n  ${fix}`;
}
