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
 * Installs the site's packages in the server's checkout, unless nothing has changed since the last install.
 * Tentpost itself is linked to the server's copy instead, because the site may depend on a tarball on its author's
 * machine, and the name `tentpost` on npm does not belong to this project.
 */
export async function installPackages(workDir: string): Promise<void> {
  const modules = join(workDir, 'node_modules');
  const [manifest = '{}', lock] = ['package.json', 'package-lock.json'].map((name) => textOf(join(workDir, name)));
  const stampFile = join(modules, '.tentpost-installed');
  const stamp = digestOf([manifest, lock, packageFile('.'), process.versions.modules].join('\0'));
  if (textOf(stampFile) === stamp) return;

  // The install starts from scratch, because an interrupted one can leave a folder that npm cannot repair.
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

/**
 * Returns the package.json to install from: without scripts or `tentpost`, and with dev dependencies merged in. Returns
 * undefined if no dependency is left.
 */
function withoutTentpost(manifest: string): object | undefined {
  try {
    const { dependencies, devDependencies, scripts: _, ...rest } = JSON.parse(manifest.replace(/^\ufeff/, ''));
    const { tentpost: __, ...others } = { ...devDependencies, ...dependencies };
    return Object.keys(others).length > 0 ? { ...rest, dependencies: others } : undefined;
  } catch (caught) {
    throw new Fault(`The file is not valid JSON: ${(caught as Error).message}.`, 'Correct it, and push again.', PLACE);
  }
}

/**
 * Overwrites package.json with `manifest` and runs `npm install`. The next checkout restores the file. Peer
 * dependencies are skipped, or else a plugin's peer dependency would fetch `tentpost` from npm.
 */
async function npmInstall(workDir: string, manifest: object): Promise<void> {
  console.log("Installing the site's packages…");
  writeFileSync(join(workDir, 'package.json'), JSON.stringify(manifest));
  // npm runs git for some packages. The hook's GIT_* variables are removed, so that git does not use the hook's
  // repository.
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
