import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { digestOf } from '../model/digest.ts';

// The format of cache files: a header line with a version and a checksum, followed by JSON.

/**
 * Reads a cache file. Returns undefined if it is missing, damaged or of another version, so that the caller rebuilds
 * it.
 */
export function readCacheFile<Value>(file: string, version: string): Value | undefined {
  return existsSync(file) ? decodeCacheData(readFileSync(file), version) : undefined;
}

/** Writes a cache file atomically, by renaming a temporary file, so that another process never reads half of it. */
export function writeCacheFile(file: string, version: string, value: unknown): void {
  const tempFile = `${file}.${process.pid}`;
  writeFileSync(tempFile, encodeCacheData(value, version));
  renameSync(tempFile, file);
}

/** Encodes a value as JSON, below a header line that holds the version and the digest of the JSON. */
export function encodeCacheData(value: unknown, version: string): Buffer {
  const json = Buffer.from(JSON.stringify(value));
  return Buffer.concat([Buffer.from(formatHeader(json, version)), json]);
}

/** Decodes the output of `encodeCacheData`. Returns undefined if the version or the digest does not match. */
export function decodeCacheData<Value>(bytes: Buffer, version: string): Value | undefined {
  const headerLength = bytes.indexOf('\n') + 1;
  const header = bytes.toString('utf8', 0, headerLength);
  const json = bytes.subarray(headerLength);
  return header === formatHeader(json, version) ? JSON.parse(json.toString()) : undefined;
}

function formatHeader(json: Buffer, version: string): string {
  return `${version} ${digestOf(json)}\n`;
}
