/** Thrown by a job to say more than that it failed. Any other error is retried on the usual schedule. */
export class JobFailure extends Error {
  /** Trying again would not help. */
  readonly isFinal: boolean;
  readonly retryAfterMs: number;
  /** The HTTP status, if another server's answer is the cause. */
  readonly status: number | undefined;

  constructor(message: string, { isFinal = false, retryAfterMs = 0, status }: Partial<JobFailure> = {}) {
    super(message);
    this.isFinal = isFinal;
    this.retryAfterMs = retryAfterMs;
    this.status = status;
  }
}

/** The client errors that may pass, as Mastodon counts them. */
const PASSING = new Set([401, 408, 429]);

/** Throws what an answer that is not 2xx means to a job. */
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

/** How long to wait after a failed attempt. Undefined when it is time to give up. */
export function retryDelay(error: unknown, attempts: number, ageMs: number): number | undefined {
  const failure = error instanceof JobFailure ? error : undefined;
  if (failure?.isFinal || ageMs > PATIENCE_MS) return undefined;
  // The spread keeps the deliveries that failed together from all coming back together.
  const usual = FIRST_RETRY_MS * 3 ** (attempts - 1) * (1 + Math.random() / 4);
  return Math.round(Math.min(Math.max(usual, failure?.retryAfterMs ?? 0), LONGEST_WAIT_MS));
}

/** How long a host wants no more requests at all, as opposed to none for one job. */
export function restAskedFor(error: unknown): number {
  const isRateLimit = error instanceof JobFailure && error.status === 429;
  return isRateLimit ? Math.min(error.retryAfterMs, LONGEST_WAIT_MS) : 0;
}

/** One line for the owner. `fetch` hides the reason in a cause. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause instanceof Error ? reasonOf(error.cause) : error.message || error.name;
}
