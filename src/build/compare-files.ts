import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';

const CHUNK_BYTES = 1024 * 1024;

export function fileEqualsBytes(file: string, bytes: Buffer): boolean {
  return statSync(file).size === bytes.length && readFileSync(file).equals(bytes);
}

/** Compares two files in chunks, because an attachment such as a long video may not fit in memory. */
export function filesAreEqual(file: string, original: string): boolean {
  const { size } = statSync(original);
  if (statSync(file).size !== size) return false;
  const fileDescriptor = openSync(file, 'r');
  const originalDescriptor = openSync(original, 'r');
  try {
    for (let offset = 0; offset < size; offset += CHUNK_BYTES) {
      const length = Math.min(CHUNK_BYTES, size - offset);
      if (!readAt(fileDescriptor, offset, length).equals(readAt(originalDescriptor, offset, length))) return false;
    }
    return true;
  } finally {
    closeSync(fileDescriptor);
    closeSync(originalDescriptor);
  }
}

function readAt(descriptor: number, offset: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  const bytesRead = readSync(descriptor, buffer, { position: offset });
  return buffer.subarray(0, bytesRead);
}
