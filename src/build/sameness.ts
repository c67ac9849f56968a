import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';

const CHUNK = 1 << 20;

export function holdsBytes(file: string, bytes: Buffer): boolean {
  return statSync(file).size === bytes.length && readFileSync(file).equals(bytes);
}

/** Compares two files in chunks, because an attachment such as a long video may not fit in memory. */
export function holdsCopy(file: string, original: string): boolean {
  const { size } = statSync(original);
  if (statSync(file).size !== size) return false;
  const [ours, theirs] = [openSync(file, 'r'), openSync(original, 'r')];
  try {
    for (let offset = 0; offset < size; offset += CHUNK) {
      const length = Math.min(CHUNK, size - offset);
      if (!readAt(ours, offset, length).equals(readAt(theirs, offset, length))) return false;
    }
    return true;
  } finally {
    closeSync(ours);
    closeSync(theirs);
  }
}

function readAt(descriptor: number, offset: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(descriptor, buffer, 0, length, offset));
}
