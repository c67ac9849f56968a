import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, globSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileTheme } from '../src/build/theme/compile.ts';
import { combineDigests, digestOf } from '../src/model/digest.ts';
import { packageFile } from '../src/runtime/package.ts';
import { bundleCli } from './bundle-cli.ts';
import { stripBuildPaths } from './strip-build-paths.ts';

// Makes lib/: the JavaScript with its declarations, the theme's and plugins' other files, the bundled theme and command.
// It is made aside and swapped in, so that a preview or a test that is running never meets half of it.

const stage = mkdtempSync(packageFile('node_modules/.lib-'));
const next = join(stage, 'next');
try {
  // Types are `npm run typecheck`'s job.
  const tsc = [packageFile('node_modules/typescript/bin/tsc'), '--noCheck', '--outDir', next];
  execFileSync(process.execPath, tsc, { cwd: packageFile('.'), stdio: 'inherit' });
  for (const folder of ['src/theme', 'integrations']) {
    cpSync(packageFile(folder), join(next, folder), {
      recursive: true,
      filter: (file) => !/(?<!\.d)\.ts$|tsconfig\.json$/.test(file),
    });
  }
  // A site with overrides compiles these again, beside the JavaScript.
  for (const name of globSync('src/theme/**/*.astro', { cwd: next })) {
    const file = join(next, name);
    writeFileSync(file, readFileSync(file, 'utf8').replace(/(from '\.[^']+)\.ts'/g, "$1.js'"));
  }

  const [{ inputs, failure }] = await Promise.all([
    compileTheme({ root: stage, overrides: {}, outDir: join(next, 'theme') }),
    bundleCli(next),
  ]);
  if (failure) throw new Error(`${failure.file ?? 'The theme'}:${failure.line ?? ''} ${failure.message}`);
  stripBuildPaths(join(next, 'theme'), packageFile('.'));
  writeFileSync(join(next, 'theme/digest'), combineDigests(Object.values(inputs)));
  writeFileSync(join(next, 'stamp'), stampOfSource());

  if (existsSync(packageFile('lib'))) renameSync(packageFile('lib'), join(stage, 'previous'));
  renameSync(next, packageFile('lib'));
} finally {
  rmSync(stage, { recursive: true, force: true });
}

function stampOfSource(): string {
  const inFolders = ['src', 'integrations'].flatMap((folder) =>
    globSync(`${folder}/**/*.*`, { cwd: packageFile('.') }),
  );
  const files = [...inFolders.sort(), 'package.json'];
  return digestOf(files.map((file) => digestOf(readFileSync(packageFile(file)))).join());
}
