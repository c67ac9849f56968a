import { performance } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const LOOK_MS = 10_000;
/** The process counts as idle if its event loop was busy for less than this share of the time since the last check. */
const MOST_WHEN_IDLE = 0.05;
const SLACK_BYTES = 4 * 1_048_576;

/**
 * Keeps memory use low between bursts of work. It changes V8's flags for the whole process, so call it only in a
 * process that Tentpost started, never in a program that embeds the companion.
 */
export function keepMemoryLow(): void {
  // Memory that malloc has handed out stays with the process, so these flags lower the peak.
  // Finished requests hold native memory until a full collection, which V8 would delay until the heap has quadrupled.
  setFlagsFromString('--heap-growing-percent=50');
  // Optimizing undici's WebAssembly HTTP parser costs 15 MB, and the responses that it parses here are short.
  setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
  // Maglev, V8's mid-tier compiler, costs 10 MB in its threads. Hot code still reaches the top-tier compiler.
  setFlagsFromString('--no-maglev');
  collectWhenIdle();
}

/**
 * Collects garbage when the process is idle. V8 collects only as it allocates, so an idle process would otherwise keep
 * the heap from its last burst of deliveries.
 */
function collectWhenIdle(): void {
  setFlagsFromString('--expose-gc');
  const collect: NodeJS.GCFunction = runInNewContext('gc');
  let lastLook = performance.eventLoopUtilization();
  let sizeBeforeLastCollection = 0;
  setInterval(() => {
    const isIdle = performance.eventLoopUtilization(lastLook).utilization < MOST_WHEN_IDLE;
    const size = getHeapStatistics().total_heap_size;
    // A collection that freed a lot is followed by another, which frees what its finalizers released.
    if (isIdle && Math.abs(size - sizeBeforeLastCollection) > SLACK_BYTES) {
      sizeBeforeLastCollection = size;
      // The `last-resort` flavor also shrinks the young generation and returns free pages to the system.
      collect({ type: 'major', execution: 'sync', flavor: 'last-resort' });
    }
    lastLook = performance.eventLoopUtilization();
  }, LOOK_MS).unref();
}
