import { hash } from 'node:crypto';

/** Sixteen hex digits that stand for the content. */
export function digestOf(content: string | Uint8Array): string {
  return hash('sha256', content).slice(0, 16);
}
