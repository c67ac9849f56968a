import { hash, timingSafeEqual } from 'node:crypto';

/**
 * Compares two secrets in constant time, so timing reveals nothing of either. Hashing first makes the lengths equal.
 */
export function isSameSecret(first: string, second: string): boolean {
  return timingSafeEqual(hash('sha256', first, 'buffer'), hash('sha256', second, 'buffer'));
}
