import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestOf } from '../src/model/digest.ts';
import { packageFile } from '../src/runtime/package.ts';

// Runs compile.ts, unless neither its inputs nor lib/ have changed since it last ran. Files are compared by their
// content, and never by their modification times.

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
/** The file that holds the digests of the inputs and of lib/ after the last compilation. */
const STATE_FILE = packageFile('node_modules/.cache/tentpost-lib');

// The inputs are read before compiling, so that a file saved meanwhile causes another compilation next time.
const inputsDigest = digestOf([process.version, packageFile('.'), ...INPUTS.map(packageFile).map(hashPath)].join('\0'));
const describeState = (): string => `${inputsDigest} ${hashPath(packageFile('lib'))}`;

if (hashPath(STATE_FILE) === digestOf(describeState())) {
  console.log('lib/ is up to date.');
} else {
  await import('./compile.ts');
  mkdirSync(dirname(STATE_FILE), { recursive: true });
  writeFileSync(STATE_FILE, describeState());
}

/** Returns a digest of a file's content, or of all names and contents under a folder, or '' for a missing path. */
function hashPath(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return '';
  if (!stats.isDirectory()) return digestOf(readFileSync(path));
  const names = readdirSync(path).sort();
  return digestOf(names.map((name) => `${name}\0${hashPath(join(path, name))}`).join('\0'));
}
