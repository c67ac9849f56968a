import { hash } from 'node:crypto';

/**
 * Returns a short hash of a text or bytes: the first 16 hex digits of the SHA-256.
 *
 * @example
 * ```js
 * import { digestOf } from 'tentpost';
 *
 * digestOf('hello'); // '2cf24dba5fb0a30e'
 * ```
 */
export function digestOf(content: string | Uint8Array): string {
  return hash('sha256', content).slice(0, 16);
}

/**
 * Combines digests into one that does not depend on their order. They are often listed by file path, and paths differ
 * from one machine to the next.
 */
export function digestOfAll(digests: string[]): string {
  return digestOf(digests.toSorted().join());
}
