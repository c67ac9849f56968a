import { execSync } from 'node:child_process';
import { constants, copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { packageFile, VERSION } from '../package.ts';

const TARBALL = `vendor/tentpost-${VERSION}.tgz`;

/**
 * What a new site's package.json should depend on. Tentpost is not on npm, where the name may be somebody else's.
 * So it is the URL that this copy came from, or else a tarball kept in the site, which works on any machine.
 */
export function installSource(root: string): string {
  const project = packageFile('../..');
  const spec = dependencyOf(project);
  if (spec && /^(git\+(https?|ssh)|https?|github|gitlab):/.test(spec)) return spec;

  const target = join(root, TARBALL);
  if (!existsSync(target)) {
    mkdirSync(dirname(target), { recursive: true });
    const original = spec?.endsWith('.tgz') && resolve(project, spec.replace(/^file:/, ''));
    if (original && existsSync(original)) copyFileSync(original, target, constants.COPYFILE_EXCL);
    else pack(dirname(target));
  }
  return `file:${TARBALL}`;
}

function dependencyOf(project: string): string | undefined {
  const file = join(project, 'package.json');
  if (!existsSync(file)) return undefined;
  const { dependencies, devDependencies } = JSON.parse(readFileSync(file, 'utf8'));
  return dependencies?.tentpost ?? devDependencies?.tentpost;
}

/** The folder travels in the environment, where no shell can misread it. */
function pack(destination: string): void {
  const env = { ...process.env, npm_config_pack_destination: destination };
  execSync('npm pack --ignore-scripts', { cwd: packageFile('.'), env, stdio: 'pipe' });
}
