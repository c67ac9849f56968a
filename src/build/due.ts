import { type Stats, statSync } from 'node:fs';
import { sep } from 'node:path';
import { isSettled, stampOf } from '../cache/file-notes.ts';
import type { Output, Outputs } from './output.ts';
import { kindOf, type Provenance } from './provenance.ts';

/** A file of the built site that may be missing or out of date, and so must be rendered or compared again. */
export interface Due {
  /** The path relative to the output folder. */
  file: string;
  output: Output;
  /** The full path on disk. */
  target: string;
  /** The stats of whatever is at `targetPath` now, if anything is. */
  present?: Stats;
  /** The fingerprint of the output's current inputs, if the output has one. */
  fingerprint?: string;
}

/**
 * Lists the outputs that cannot be skipped. An output is skipped only if `provenance` shows that its file was written
 * from the same inputs, and that nobody has modified the file since.
 * `untouched` lists the unmodified files if a worker thread has already checked them, which saves a stat of each.
 */
export async function dueFiles(
  outDir: string,
  outputs: Outputs,
  provenance: Provenance | undefined,
  untouched: Set<string> | undefined,
): Promise<Due[]> {
  const due: Due[] = [];
  for (const [file, output] of outputs) {
    let fingerprint: string | undefined;
    try {
      const coming = provenance && fingerprintOf(output);
      // Most fingerprints are plain strings, so only a promise is awaited.
      fingerprint = typeof coming === 'string' ? coming : await coming;
    } catch {
      // The output is left without a fingerprint. Rendering it will hit the same error and report it.
    }
    const wasRight = fingerprint && provenance?.wasMadeFrom(file, fingerprint);
    if (wasRight && (untouched ? untouched.has(file) : provenance?.isUntouched(file))) continue;
    const target = outDir + sep + file;
    due.push({ file, output, target, present: kindOf(target), fingerprint });
  }
  return due;
}

/** Returns a string that changes whenever the output's content may have changed, or undefined if there is none. */
function fingerprintOf(output: Output): string | Promise<string> | undefined {
  if (!('copyOf' in output)) return output.fingerprint?.();
  // An immutable file's name holds a digest of its content, so a constant fingerprint is enough. This avoids reading
  // every photo and video again.
  if (output.immutable) return 'name';
  const stats = statSync(output.copyOf);
  // A file that was modified very recently could change again without its timestamps changing.
  return isSettled(stats) ? stampOf(stats) : undefined;
}
