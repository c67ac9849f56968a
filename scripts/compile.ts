import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, globSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileTheme } from '../src/build/theme/compile.ts';
import { combineDigests, digestOf } from '../src/model/digest.ts';
import { packageFile } from '../src/runtime/package.ts';
import { bundleCli } from './bundle-cli.ts';
import { stripBuildPaths } from './strip-build-paths.ts';

// Builds lib/: the JavaScript with its declarations, the other files of the theme and plugins, the compiled theme and
// the bundled CLI. It is built in a staging folder and then renamed, so a running preview or test never sees half of
// it.

const stagingDir = mkdtempSync(packageFile('node_modules/.lib-'));
const newLib = join(stagingDir, 'next');
try {
  // Type checking is skipped, because `npm run typecheck` does it.
  const tsc = [packageFile('node_modules/typescript/bin/tsc'), '--noCheck', '--outDir', newLib];
  execFileSync(process.execPath, tsc, { cwd: packageFile('.'), stdio: 'inherit' });
  for (const folder of ['src/theme', 'integrations']) {
    cpSync(packageFile(folder), join(newLib, folder), {
      recursive: true,
      // Everything is copied except tsconfig.json and the `.ts` files that tsc has compiled. `.d.ts` files are kept.
      filter: (file) => !/(?<!\.d)\.ts$|tsconfig\.json$/.test(file),
    });
  }
  // A site that overrides a component compiles the theme again from these copies, so their relative imports must name
  // the `.js` files instead of the `.ts` ones.
  for (const name of globSync('src/theme/**/*.astro', { cwd: newLib })) {
    const file = join(newLib, name);
    writeFileSync(file, readFileSync(file, 'utf8').replace(/(from '\.[^']+)\.ts'/g, "$1.js'"));
  }

  const [{ inputs, failure }] = await Promise.all([
    compileTheme({ root: stagingDir, overrides: {}, outDir: join(newLib, 'theme') }),
    bundleCli(newLib),
  ]);
  if (failure) throw new Error(`${failure.file ?? 'The theme'}:${failure.line ?? ''} ${failure.message}`);
  stripBuildPaths(join(newLib, 'theme'), packageFile('.'));
  writeFileSync(join(newLib, 'theme/digest'), combineDigests(Object.values(inputs)));
  writeFileSync(join(newLib, 'stamp'), hashSource());

  if (existsSync(packageFile('lib'))) renameSync(packageFile('lib'), join(stagingDir, 'previous'));
  renameSync(newLib, packageFile('lib'));
} finally {
  rmSync(stagingDir, { recursive: true, force: true });
}

/** Returns a digest of Tentpost's source code. It is saved as lib/stamp, and the build's caches use it as a version. */
function hashSource(): string {
  const inFolders = ['src', 'integrations'].flatMap((folder) =>
    globSync(`${folder}/**/*.*`, { cwd: packageFile('.') }),
  );
  const files = [...inFolders.sort(), 'package.json'];
  return digestOf(files.map((file) => digestOf(readFileSync(packageFile(file)))).join());
}
