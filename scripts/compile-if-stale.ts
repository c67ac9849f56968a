import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestOf } from '../src/model/digest.ts';
import { packageFile } from '../src/runtime/package.ts';

// Runs compile.ts, unless lib/ is exactly what it last made from these very inputs. Contents are compared, never times.

const INPUTS = [
  'src',
  'integrations',
  'scripts',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  // npm's record of what is installed, which can differ from the lock file.
  'node_modules/.package-lock.json',
];
const RECORD = packageFile('node_modules/.cache/tentpost-lib');

// The inputs are read before compiling, so that a file saved meanwhile causes another compilation next time.
const inputs = digestOf([process.version, packageFile('.'), ...INPUTS.map(packageFile).map(hashPath)].join('\0'));
const describeState = (): string => `${inputs} ${hashPath(packageFile('lib'))}`;

if (hashPath(RECORD) === digestOf(describeState())) {
  console.log('lib/ is up to date.');
} else {
  await import('./compile.ts');
  mkdirSync(dirname(RECORD), { recursive: true });
  writeFileSync(RECORD, describeState());
}

/** A digest of a file's content, or of all the names and contents below a folder. It is empty for a missing path. */
function hashPath(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return '';
  if (!stats.isDirectory()) return digestOf(readFileSync(path));
  const names = readdirSync(path).sort();
  return digestOf(names.map((name) => `${name}\0${hashPath(join(path, name))}`).join('\0'));
}
