import { type Stats, statSync } from 'node:fs';
import { sep } from 'node:path';
import { isSettled, stampOf } from '../cache/file-notes.ts';
import type { Output, Outputs } from './output.ts';
import { kindOf, type Provenance } from './provenance.ts';

/** A file of the output that may not be what it should. */
export interface Due {
  file: string;
  output: Output;
  /** Its place on disk, and what is there now. */
  target: string;
  present?: Stats;
  fingerprint?: string;
}

/** `untouched` spares looking at each file, where another thread has done so. */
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
      fingerprint = typeof coming === 'string' ? coming : await coming;
    } catch {
      // Rendering it meets the same fault, and reports it.
    }
    const wasRight = fingerprint && provenance?.wasMadeFrom(file, fingerprint);
    if (wasRight && (untouched ? untouched.has(file) : provenance?.isUntouched(file))) continue;
    const target = outDir + sep + file;
    due.push({ file, output, target, present: kindOf(target), fingerprint });
  }
  return due;
}

function fingerprintOf(output: Output): string | Promise<string> | undefined {
  if (!('copyOf' in output)) return output.fingerprint?.();
  // A name that holds a digest says what is in the file, which spares reading every photo and video again.
  if (output.immutable) return 'name';
  const stats = statSync(output.copyOf);
  return isSettled(stats) ? stampOf(stats) : undefined;
}
