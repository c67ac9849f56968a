import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);
const PACKAGE_DIR = dirname(require.resolve('tentpost/package.json'));

/**
 * Returns the absolute path of a file of the Tentpost package, whether this code runs from `src/` or compiled from
 * `lib/`.
 */
export function packageFile(path: string): string {
  return join(PACKAGE_DIR, path);
}

export const VERSION: string = require('tentpost/package.json').version;

let cachedDigest: string | undefined;

/**
 * Returns the digest of Tentpost's source code, which `scripts/compile.ts` writes. Caches use it as their version, so
 * that they ignore what other code wrote.
 */
export function packageDigest(): string {
  cachedDigest ??= readFileSync(packageFile('lib/stamp'), 'utf8');
  return cachedDigest;
}
