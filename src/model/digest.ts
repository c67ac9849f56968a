import { hash } from 'node:crypto';

/** Sixteen hex digits that stand for the content. */
export function digestOf(content: string | Uint8Array): string {
  return hash('sha256', content).slice(0, 16);
}

/** Of digests in any order, so that their files' paths, which differ from one machine to the next, play no part. */
export function digestOfAll(digests: string[]): string {
  return digestOf(digests.toSorted().join());
}
