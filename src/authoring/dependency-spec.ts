import { execSync } from 'node:child_process';
import { constants, copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { packageFile, VERSION } from '../runtime/package.ts';

const TARBALL = `vendor/tentpost-${VERSION}.tgz`;
/** Matches a spec that npm fetches from a URL or a git host, such as `https://…`, `git+ssh://…` or `github:…`. */
const REMOTE_SPEC = /^(git\+(https?|ssh)|https?|github|gitlab):/;

/**
 * Returns the version spec of `tentpost` for a new site's package.json, and copies a tarball into the site if needed.
 * Tentpost is not on npm, where the name may belong to somebody else. So the spec is the URL that this copy was
 * installed from, or else a tarball in the site's `vendor/` folder, which works on any machine.
 */
export function prepareDependencySpec(root: string): string {
  // When Tentpost is installed, two folders up from node_modules/tentpost is the project that depends on it.
  const project = packageFile('../..');
  const spec = readTentpostSpec(project);
  if (spec && REMOTE_SPEC.test(spec)) return spec;

  const target = join(root, TARBALL);
  if (!existsSync(target)) {
    mkdirSync(dirname(target), { recursive: true });
    const original = spec?.endsWith('.tgz') && resolve(project, spec.replace(/^file:/, ''));
    if (original && existsSync(original)) copyFileSync(original, target, constants.COPYFILE_EXCL);
    else packTarball(dirname(target));
  }
  return `file:${TARBALL}`;
}

function readTentpostSpec(project: string): string | undefined {
  const file = join(project, 'package.json');
  if (!existsSync(file)) return undefined;
  const { dependencies, devDependencies } = JSON.parse(readFileSync(file, 'utf8'));
  return dependencies?.tentpost ?? devDependencies?.tentpost;
}

/**
 * Packs this copy of Tentpost into `destination`. The folder is passed in the environment, so that the shell cannot
 * misread special characters in its path.
 */
function packTarball(destination: string): void {
  const env = { ...process.env, npm_config_pack_destination: destination };
  execSync('npm pack --ignore-scripts', { cwd: packageFile('.'), env, stdio: 'pipe' });
}
