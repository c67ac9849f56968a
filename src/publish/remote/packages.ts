import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { digestOf } from '../../model/digest.ts';
import { UserError } from '../../model/problem.ts';
import { packageFile } from '../../runtime/package.ts';

const ERROR_LOCATION = { file: 'package.json' };
const BYTE_ORDER_MARK = /^\ufeff/;
/** Matches the names of git's environment variables, except those for SSH, which npm may need to fetch a package. */
const GIT_VARIABLE = /^GIT_(?!SSH)/;

/**
 * Installs the site's packages in the server's checkout, unless nothing has changed since the last install.
 * Tentpost itself is linked to the server's copy instead, because the site may depend on a tarball on its author's
 * machine, and the name `tentpost` on npm does not belong to this project.
 */
export async function installPackages(workDir: string): Promise<void> {
  const modulesDir = join(workDir, 'node_modules');
  const manifest = readTextIfExists(join(workDir, 'package.json')) ?? '{}';
  const lockFile = readTextIfExists(join(workDir, 'package-lock.json'));
  const tentpostDir = packageFile('.');
  // The stamp is a digest of all that an install depends on, including Node's ABI version for native modules.
  const stampFile = join(modulesDir, '.tentpost-installed');
  const stamp = digestOf([manifest, lockFile, tentpostDir, process.versions.modules].join('\0'));
  if (readTextIfExists(stampFile) === stamp) return;

  // The install starts from scratch, because an interrupted one can leave a folder that npm cannot repair.
  rmSync(modulesDir, { recursive: true, force: true });
  const manifestToInstall = buildInstallManifest(manifest);
  if (manifestToInstall) await npmInstall(workDir, manifestToInstall);
  mkdirSync(modulesDir, { recursive: true });
  const astroDir = dirname(createRequire(import.meta.url).resolve('astro/package.json'));
  for (const [name, folder] of Object.entries({ tentpost: tentpostDir, astro: astroDir })) {
    if (!existsSync(join(modulesDir, name))) symlinkSync(folder, join(modulesDir, name));
  }
  writeFileSync(stampFile, stamp);
}

/**
 * Returns the package.json to install from: without scripts or `tentpost`, and with dev dependencies merged in. Returns
 * undefined if no dependency is left.
 */
function buildInstallManifest(manifest: string): object | undefined {
  try {
    const {
      dependencies,
      devDependencies,
      scripts: _scripts,
      ...rest
    } = JSON.parse(manifest.replace(BYTE_ORDER_MARK, ''));
    const { tentpost: _tentpost, ...others } = { ...devDependencies, ...dependencies };
    return Object.keys(others).length > 0 ? { ...rest, dependencies: others } : undefined;
  } catch (error) {
    throw new UserError(
      `The file is not valid JSON: ${(error as Error).message}.`,
      'Correct it, and push again.',
      ERROR_LOCATION,
    );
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
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !GIT_VARIABLE.test(name)));
  const args = ['install', '--legacy-peer-deps', '--no-audit', '--no-fund', '--loglevel=error'];
  await promisify(execFile)('npm', args, { cwd: workDir, env }).catch((error) => {
    const cause = `The site's packages could not be installed:\n${(error.stderr || error.message).trim()}`;
    throw new UserError(cause, 'Check that `npm install` works in a fresh clone, and push again.', ERROR_LOCATION);
  });
}

function readTextIfExists(file: string): string | undefined {
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}
