import { performance } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const LOOK_MS = 10_000;
/** The share of the time since the last look that an idle process may have worked. */
const MOST_WHEN_IDLE = 0.05;
const SLACK_BYTES = 4 * 1_048_576;

/** Keeps the process small between bursts of work. It changes V8's flags, so only a process of our own may call it. */
export function keepMemoryLow(): void {
  // What malloc once gave out stays with the process, so these lower its peak.
  // Dead requests hold native memory until a full collection, which V8 would put off until the heap has quadrupled.
  setFlagsFromString('--heap-growing-percent=50');
  // Optimizing undici's WebAssembly parser takes 15 MB, and our answers are short.
  setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
  // The middle tier of the compiler takes 10 MB in its threads. Hot code still reaches the top one.
  setFlagsFromString('--no-maglev');
  collectWhenIdle();
}

/** V8 collects as it allocates, so an idle process would keep the heap of its last fan-out, garbage and all. */
function collectWhenIdle(): void {
  setFlagsFromString('--expose-gc');
  const collect: NodeJS.GCFunction = runInNewContext('gc');
  let lastLook = performance.eventLoopUtilization();
  let sizeBeforeLastCollection = 0;
  setInterval(() => {
    const isIdle = performance.eventLoopUtilization(lastLook).utilization < MOST_WHEN_IDLE;
    const size = getHeapStatistics().total_heap_size;
    // A collection that freed much is followed by another, for what its finalizers let go.
    if (isIdle && Math.abs(size - sizeBeforeLastCollection) > SLACK_BYTES) {
      sizeBeforeLastCollection = size;
      // This flavor also shrinks the young generation and returns free pages to the system.
      collect({ type: 'major', execution: 'sync', flavor: 'last-resort' });
    }
    lastLook = performance.eventLoopUtilization();
  }, LOOK_MS).unref();
}
