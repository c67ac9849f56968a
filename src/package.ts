import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

/** A file of this package, whether the code runs from `src/` or compiled from `lib/`. */
export function packageFile(path: string): string {
  return join(dirname(require.resolve('tentpost/package.json')), path);
}

export const VERSION: string = require('tentpost/package.json').version;

let stamp: string | undefined;

/** A digest of this package's source. Whatever another one cached is not used. */
export function codeStamp(): string {
  stamp ??= readFileSync(packageFile('lib/stamp'), 'utf8');
  return stamp;
}
