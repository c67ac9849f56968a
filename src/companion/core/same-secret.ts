import { hash, timingSafeEqual } from 'node:crypto';

/**
 * Compares two secrets in constant time, so timing reveals nothing of either. Hashing first makes the lengths equal.
 */
export function isSameSecret(one: string, other: string): boolean {
  return timingSafeEqual(hash('sha256', one, 'buffer'), hash('sha256', other, 'buffer'));
}
