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
const RETRYABLE_CLIENT_ERRORS = new Set([401, 408, 429]);
const NOT_IMPLEMENTED = 501;
const TOO_MANY_REQUESTS = 429;
const MAX_EXCERPT_LENGTH = 200;

/** Throws a `JobFailure` unless the response is 2xx. The status decides whether the failure is final. */
export async function requireSuccess(response: Response): Promise<void> {
  const { ok, status, headers } = response;
  if (ok) return;
  const bodyExcerpt = (await response.text()).replace(/\s+/g, ' ').trim().slice(0, MAX_EXCERPT_LENGTH);
  const isClientError = status >= 400 && status < 500;
  throw new JobFailure(`It answered ${status}${bodyExcerpt && `: ${bodyExcerpt}`}`, {
    status,
    isFinal: status === NOT_IMPLEMENTED || (isClientError && !RETRYABLE_CLIENT_ERRORS.has(status)),
    retryAfterMs: parseRetryAfter(headers.get('retry-after') ?? '0'),
  });
}

/** Converts `Retry-After`, which holds seconds or a date (RFC 9110, section 10.2.3), to milliseconds (0 if bad). */
function parseRetryAfter(header: string): number {
  if (/^\d+$/.test(header)) return Number(header) * 1000;
  const time = Date.parse(header);
  return Number.isNaN(time) ? 0 : time - Date.now();
}

const FIRST_RETRY_MS = 20_000;
const BACKOFF_FACTOR = 3;
/** The largest share by which a delay is lengthened at random. */
const MAX_JITTER = 0.25;
const HOUR_MS = 3_600_000;
const MAX_RETRY_DELAY_MS = 6 * HOUR_MS;
const MAX_JOB_AGE_MS = 72 * HOUR_MS;

/**
 * Returns how many milliseconds to wait after a failed attempt, with exponential backoff. Returns undefined if the job
 * should be given up, because the failure is final or the job is too old.
 */
export function computeRetryDelay(error: unknown, attempts: number, ageMs: number): number | undefined {
  const failure = error instanceof JobFailure ? error : undefined;
  if (failure?.isFinal || ageMs > MAX_JOB_AGE_MS) return undefined;
  // The random jitter keeps deliveries that failed together from all being retried together.
  const backoffMs = FIRST_RETRY_MS * BACKOFF_FACTOR ** (attempts - 1) * (1 + Math.random() * MAX_JITTER);
  const delayMs = Math.max(backoffMs, failure?.retryAfterMs ?? 0);
  return Math.round(Math.min(delayMs, MAX_RETRY_DELAY_MS));
}

/** Returns how long a host that answered 429 asked to receive no requests at all, or 0 for any other error. */
export function getRateLimitDelay(error: unknown): number {
  const isRateLimit = error instanceof JobFailure && error.status === TOO_MANY_REQUESTS;
  return isRateLimit ? Math.min(error.retryAfterMs, MAX_RETRY_DELAY_MS) : 0;
}

/**
 * Returns a one-line description of an error for the owner. It uses the innermost `cause`, because that is where
 * `fetch` puts the real reason.
 */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause instanceof Error ? describeError(error.cause) : error.message || error.name;
}
