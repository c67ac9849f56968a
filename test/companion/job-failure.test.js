import { expect, test } from 'vitest';
import { computeRetryDelay, getRateLimitDelay, requireSuccess } from '../../src/companion/core/job-failure.ts';

const createFailure = (status, headers) =>
  requireSuccess(new Response(null, { status, headers })).catch((error) => error);

test('of the client errors, only 401, 408 and 429 are retried', async () => {
  const retried = [];
  for (let status = 400; status < 500; status++) {
    if (computeRetryDelay(await createFailure(status), 1, 0) !== undefined) retried.push(status);
  }
  expect(retried).toEqual([401, 408, 429]);
});

test("a Retry-After delays a job, and its host's other jobs, by six hours at most", async () => {
  const failure = await createFailure(429, { 'retry-after': String(365 * 86_400) });
  expect([computeRetryDelay(failure, 1, 0), getRateLimitDelay(failure)]).toEqual([6 * 3_600_000, 6 * 3_600_000]);
});
