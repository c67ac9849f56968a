import { lstatSync, type Stats, statSync } from 'node:fs';
import { sep } from 'node:path';
import { isSettled, stampOf } from '../cache/file-notes.ts';
import type { Output, Outputs } from './output.ts';
import type { Provenance } from './provenance.ts';

/** A file of the output that may not be what it should. */
export interface Due {
  file: string;
  output: Output;
  /** Its place on disk, and what is there now. */
  target: string;
  present?: Stats;
  fingerprint?: string;
}

export async function dueFiles(outDir: string, outputs: Outputs, provenance?: Provenance): Promise<Due[]> {
  const due: Due[] = [];
  for (const [file, output] of outputs) {
    const target = `${outDir}${sep}${file}`;
    const present = kindOf(target);
    let fingerprint: string | undefined;
    try {
      fingerprint = provenance && (await fingerprintOf(output));
    } catch {
      // Rendering it meets the same fault, and reports it.
    }
    const isRight = fingerprint && present && provenance?.vouchesFor(file, fingerprint, present);
    if (!isRight) due.push({ file, output, target, present, fingerprint });
  }
  return due;
}

function fingerprintOf(output: Output): string | Promise<string> | undefined {
  if (!('copyOf' in output) || output.immutable) return output.fingerprint?.();
  const stats = statSync(output.copyOf);
  return isSettled(stats) ? stampOf(stats) : undefined;
}

export function kindOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (caught) {
    // A stale file stands where this path has a folder.
    if ((caught as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw caught;
  }
}
