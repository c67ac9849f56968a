import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../src/package.ts';
import { compileTheme } from './compile-theme.ts';

// Makes lib/: the JavaScript with its declarations, the theme's and plugins' other files, and the theme as Astro bundles it.
// It is made aside and swapped in, so that a preview or a test that is running never meets half of it.

const stage = mkdtempSync(packageFile('node_modules/.lib-'));
const next = join(stage, 'next');
try {
  // Types are `npm run typecheck`'s job.
  const tsc = [packageFile('node_modules/typescript/bin/tsc'), '--noCheck', '--outDir', next];
  execFileSync(process.execPath, tsc, { cwd: packageFile('.'), stdio: 'inherit' });
  for (const folder of ['src/theme', 'integrations']) {
    cpSync(packageFile(folder), join(next, folder), { recursive: true, filter: (file) => !file.endsWith('.ts') });
  }
  await compileTheme(join(next, 'theme'));

  if (existsSync(packageFile('lib'))) renameSync(packageFile('lib'), join(stage, 'previous'));
  renameSync(next, packageFile('lib'));
} finally {
  rmSync(stage, { recursive: true, force: true });
}
