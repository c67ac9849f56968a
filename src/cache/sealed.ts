import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { digestOf } from '../model/digest.ts';

/** Undefined if the file is missing, damaged or of another version: a cache is rebuilt, never trusted. */
export function readCached<Value>(file: string, version: string): Value | undefined {
  return existsSync(file) ? unsealed(readFileSync(file), version) : undefined;
}

export function writeCached(file: string, version: string, value: unknown): void {
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, sealed(value, version));
  renameSync(draft, file);
}

/** JSON, below a line with the version and its digest. */
export function sealed(value: unknown, version: string): Buffer {
  const json = Buffer.from(JSON.stringify(value));
  return Buffer.concat([Buffer.from(sealOf(json, version)), json]);
}

export function unsealed<Value>(bytes: Buffer, version: string): Value | undefined {
  const start = bytes.indexOf('\n') + 1;
  const json = bytes.subarray(start);
  return bytes.toString('utf8', 0, start) === sealOf(json, version) ? JSON.parse(json.toString()) : undefined;
}

function sealOf(json: Buffer, version: string): string {
  return `${version} ${digestOf(json)}\n`;
}
