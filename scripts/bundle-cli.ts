import { globSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { build, type Plugin } from 'rolldown';
import { WORKER_MODULES } from '../src/runtime/threads.ts';

// Bundles the command-line program into a few files. Unbundled, Node spends a quarter of a small build's time finding
// and linking some 800 modules.

/**
 * The dependencies that are bundled, because every build loads them. Packages with a native binary, and those that
 * handle network input, stay as npm installed them.
 */
const BUNDLED_PACKAGES = new Set(
  `feed github-slugger gray-matter mime p-limit picomatch property-information rehype-stringify remark-rehype smol-toml
  unified unist-util-visit vfile xast-util-to-xml xastscript yaml zod`.split(/\s+/),
);

/** Matches a module's path up to its package's folder: the last `node_modules/name` or `node_modules/@scope/name`. */
const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Bundles the compiled JavaScript in `lib/src/` into `lib/cli/`, along with the bundled packages' licenses. */
export async function bundleCli(lib: string): Promise<void> {
  const source = join(lib, 'src');
  const entries = Object.entries({ main: 'cli/main', ...WORKER_MODULES });
  const { output } = await build({
    input: Object.fromEntries(entries.map(([name, path]) => [name, join(source, `${path}.js`)])),
    // Comments in the bundle name each module by its path from here, so they never hold the staging folder's name.
    cwd: lib,
    platform: 'node',
    // gray-matter uses `eval` for front matter written in JavaScript, a feature that Tentpost never turns on.
    checks: { eval: false },
    external: (id, importer) => isWithin(source, importer) && isPackageSpecifier(id) && !isBundled(id),
    plugins: [preserveModuleUrls(source)],
    output: { dir: join(lib, 'cli'), keepNames: true },
  });
  const modules = output.flatMap((file) => (file.type === 'chunk' ? file.moduleIds : []));
  writeFileSync(join(lib, 'cli/LICENSES.txt'), collectLicenses(modules.filter((id) => !isWithin(source, id))));
}

/** Returns whether an import names a package, as opposed to a relative or absolute path. */
function isPackageSpecifier(specifier: string): boolean {
  return /^[^./]/.test(specifier) && !isAbsolute(specifier);
}

function isBundled(specifier: string): boolean {
  return BUNDLED_PACKAGES.has(specifier.split('/')[0] ?? '');
}

function isWithin(folder: string, file = ''): boolean {
  return file.startsWith(folder + sep);
}

/**
 * Rewrites `import.meta.url` to the module's unbundled location, so that the module still finds the files beside it.
 */
function preserveModuleUrls(source: string): Plugin {
  return {
    name: 'preserve-module-urls',
    transform(code, id) {
      if (!isWithin(source, id)) return undefined;
      const origin = `../src/${relative(source, id).replaceAll(sep, '/')}`;
      return code.replaceAll('import.meta.url', `new URL('${origin}', import.meta.url).href`);
    },
  };
}

/** Joins the name, version and license text of each package that one of the modules belongs to. */
function collectLicenses(modules: string[]): string {
  const folders = new Set(modules.flatMap((id) => PACKAGE_FOLDER.exec(id)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license = '' } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const texts = globSync('[Ll][Ii][Cc][Ee][Nn]*', { cwd: folder }).map((file) => readFileSync(join(folder, file)));
    return [`${name} ${version} ${license}`, ...texts].join('\n\n');
  });
  return notices.join('\n\n---\n\n');
}
