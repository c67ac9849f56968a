import { type Stats, statSync } from 'node:fs';
import { sep } from 'node:path';
import { fileStamp, isSettled } from '../cache/file-info-cache.ts';
import type { OutputFile, OutputFiles } from './output.ts';
import { lstatIfExists, type Provenance } from './provenance.ts';

const IMMUTABLE_FINGERPRINT = 'name';

/** A file of the built site that may be missing or out of date, and so must be rendered or compared again. */
export interface OutdatedFile {
  /** The path relative to the output folder. */
  file: string;
  output: OutputFile;
  /** The full path on disk. */
  targetPath: string;
  /** The stats of whatever is at `targetPath` now, if anything is. */
  existingStats?: Stats;
  /** A digest of the data that the output is now made from, if one can be computed. */
  fingerprint?: string;
}

/**
 * Lists the outputs that cannot be skipped. An output is skipped only if `provenance` (the record of earlier builds)
 * shows that its file was written from the same inputs, and that nobody has modified the file since.
 * `untouched` lists the unmodified files if a worker thread has already checked them, which saves a stat of each.
 */
export async function listOutdatedFiles(
  outDir: string,
  outputs: OutputFiles,
  provenance: Provenance | undefined,
  untouched: Set<string> | undefined,
): Promise<OutdatedFile[]> {
  const isUntouched = (file: string): boolean | undefined =>
    untouched ? untouched.has(file) : provenance?.isUntouched(file);
  const outdated: OutdatedFile[] = [];
  for (const [file, output] of outputs) {
    let fingerprint: string | undefined;
    try {
      const fingerprintOrPromise = provenance && computeFingerprint(output);
      // Most fingerprints are plain strings, so only a promise is awaited.
      fingerprint = typeof fingerprintOrPromise === 'string' ? fingerprintOrPromise : await fingerprintOrPromise;
    } catch {
      // The output is left without a fingerprint. Rendering it will hit the same error and report it.
    }
    const hasSameInputs = fingerprint && provenance?.wasMadeFrom(file, fingerprint);
    if (hasSameInputs && isUntouched(file)) continue;
    const targetPath = outDir + sep + file;
    outdated.push({ file, output, targetPath, existingStats: lstatIfExists(targetPath), fingerprint });
  }
  return outdated;
}

/** Returns a string that changes whenever the output's content may have changed, or undefined if there is none. */
function computeFingerprint(output: OutputFile): string | Promise<string> | undefined {
  if (!('copyOf' in output)) return output.fingerprint?.();
  // An immutable file's name holds a digest of its content, so a constant fingerprint is enough. This avoids reading
  // every photo and video again.
  if (output.immutable) return IMMUTABLE_FINGERPRINT;
  const stats = statSync(output.copyOf);
  // A file that was modified very recently could change again without its timestamps changing.
  return isSettled(stats) ? fileStamp(stats) : undefined;
}
