/**
 * An error that tells the job worker whether and when to retry. Any other error that a job throws is retried on the
 * usual schedule.
 */
export class JobFailure extends Error {
  /** True if retrying would not help. */
  readonly isFinal: boolean;
  /** How long the other server asked the companion to wait before retrying, or 0. */
  readonly retryAfterMs: number;
  /** The HTTP status, if another server's response caused the failure. */
  readonly status: number | undefined;

  constructor(message: string, { isFinal = false, retryAfterMs = 0, status }: Partial<JobFailure> = {}) {
    super(message);
    this.isFinal = isFinal;
    this.retryAfterMs = retryAfterMs;
    this.status = status;
  }
}

/** The 4xx statuses that are worth retrying. Mastodon uses the same set (app/helpers/json_ld_helper.rb). */
const PASSING = new Set([401, 408, 429]);

/**
 * Throws a `JobFailure` unless the response is 2xx. The status decides whether the failure is final. `Retry-After` may
 * hold seconds or a date (RFC 9110, section 10.2.3).
 */
export async function requireSuccess(response: Response): Promise<void> {
  const { ok, status, headers } = response;
  if (ok) return;
  const said = (await response.text()).replace(/\s+/g, ' ').trim().slice(0, 200);
  const retryAfter = headers.get('retry-after') ?? '0';
  throw new JobFailure(`It answered ${status}${said && `: ${said}`}`, {
    status,
    isFinal: status === 501 || (status >= 400 && status < 500 && !PASSING.has(status)),
    retryAfterMs: /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now() || 0,
  });
}

const FIRST_RETRY_MS = 20_000;
const LONGEST_WAIT_MS = 6 * 3_600_000;
const PATIENCE_MS = 3 * 86_400_000;

/**
 * Returns how many milliseconds to wait after a failed attempt, with exponential backoff. Returns undefined if the job
 * should be given up, because the failure is final or the job is too old.
 */
export function retryDelay(error: unknown, attempts: number, ageMs: number): number | undefined {
  const failure = error instanceof JobFailure ? error : undefined;
  if (failure?.isFinal || ageMs > PATIENCE_MS) return undefined;
  // The random jitter keeps deliveries that failed together from all being retried together.
  const usual = FIRST_RETRY_MS * 3 ** (attempts - 1) * (1 + Math.random() / 4);
  return Math.round(Math.min(Math.max(usual, failure?.retryAfterMs ?? 0), LONGEST_WAIT_MS));
}

/** Returns how long a host that answered 429 asked to receive no requests at all, or 0 for any other error. */
export function restAskedFor(error: unknown): number {
  const isRateLimit = error instanceof JobFailure && error.status === 429;
  return isRateLimit ? Math.min(error.retryAfterMs, LONGEST_WAIT_MS) : 0;
}

/**
 * Returns a one-line description of an error for the owner. It uses the innermost `cause`, because that is where
 * `fetch` puts the real reason.
 */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause instanceof Error ? reasonOf(error.cause) : error.message || error.name;
}
