import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { digestOf } from '../../model/digest.ts';
import { Fault } from '../../model/problem.ts';
import { packageFile } from '../../package.ts';

const PLACE = { file: 'package.json' };

/**
 * Installs what the site's package.json names, when that has changed. Tentpost itself is linked to the server's copy:
 * the site may name a tarball on its author's machine, and the name on npm is not ours.
 */
export async function installPackages(workDir: string): Promise<void> {
  const modules = join(workDir, 'node_modules');
  const [manifest = '{}', lock] = ['package.json', 'package-lock.json'].map((name) => textOf(join(workDir, name)));
  const stampFile = join(modules, '.tentpost-installed');
  const stamp = digestOf([manifest, lock, packageFile('.'), process.versions.modules].join('\0'));
  if (textOf(stampFile) === stamp) return;

  // From nothing, since an install that was killed leaves a folder that npm may not get over.
  rmSync(modules, { recursive: true, force: true });
  const wanted = withoutTentpost(manifest);
  if (wanted) await npmInstall(workDir, wanted);
  mkdirSync(modules, { recursive: true });
  const astro = dirname(createRequire(import.meta.url).resolve('astro/package.json'));
  for (const [name, folder] of Object.entries({ tentpost: packageFile('.'), astro })) {
    if (!existsSync(join(modules, name))) symlinkSync(folder, join(modules, name));
  }
  writeFileSync(stampFile, stamp);
}

/** Undefined if nothing else is left to install. */
function withoutTentpost(manifest: string): object | undefined {
  try {
    const { dependencies, devDependencies, scripts: _, ...rest } = JSON.parse(manifest.replace(/^\ufeff/, ''));
    const { tentpost: __, ...others } = { ...devDependencies, ...dependencies };
    return Object.keys(others).length > 0 ? { ...rest, dependencies: others } : undefined;
  } catch (caught) {
    throw new Fault(`The file is not valid JSON: ${(caught as Error).message}.`, 'Correct it, and push again.', PLACE);
  }
}

/** The next checkout restores package.json. Peers are left out, or a plugin's would fetch "tentpost" from npm. */
async function npmInstall(workDir: string, manifest: object): Promise<void> {
  console.log("Installing the site's packages…");
  writeFileSync(join(workDir, 'package.json'), JSON.stringify(manifest));
  // npm runs git for some packages, which must not take the hook's repository for its own.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^GIT_(?!SSH)/.test(name)));
  const args = ['install', '--legacy-peer-deps', '--no-audit', '--no-fund', '--loglevel=error'];
  await promisify(execFile)('npm', args, { cwd: workDir, env }).catch((error) => {
    const cause = `The site's packages could not be installed:\n${(error.stderr || error.message).trim()}`;
    throw new Fault(cause, 'Check that `npm install` works in a fresh clone, and push again.', PLACE);
  });
}

function textOf(file: string): string | undefined {
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}
