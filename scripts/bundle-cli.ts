import { globSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { build, type Plugin } from 'rolldown';
import { WORKER_MODULES } from '../src/runtime/threads.ts';

// Node takes a quarter of a small build's time to find and link some 800 modules, so the command loads a few joined ones.

/** What every build loads. Packages with a binary, and those that face the network, stay as npm installed them. */
const JOINED = new Set(
  `feed github-slugger gray-matter mime p-limit picomatch property-information rehype-stringify remark-rehype smol-toml
  unified unist-util-visit vfile xast-util-to-xml xastscript yaml zod`.split(/\s+/),
);

/** Makes `cli/` in a folder of compiled JavaScript. */
export async function bundleCli(lib: string): Promise<void> {
  const source = join(lib, 'src');
  const entries = Object.entries({ main: 'cli/main', ...WORKER_MODULES });
  const { output } = await build({
    input: Object.fromEntries(entries.map(([name, path]) => [name, join(source, `${path}.js`)])),
    // Comments in the bundle name each module by its path from here, so they never hold the staging folder's name.
    cwd: lib,
    platform: 'node',
    // gray-matter has an engine that runs JavaScript, which is never chosen.
    checks: { eval: false },
    external: (id, importer) => isWithin(source, importer) && /^[^./]/.test(id) && !isAbsolute(id) && !isJoined(id),
    plugins: [keepPlaces(source)],
    output: { dir: join(lib, 'cli'), keepNames: true },
  });
  const modules = output.flatMap((file) => (file.type === 'chunk' ? file.moduleIds : []));
  writeFileSync(join(lib, 'cli/LICENSES.txt'), licensesOf(modules.filter((id) => !isWithin(source, id))));
}

function isJoined(specifier: string): boolean {
  return JOINED.has(specifier.split('/')[0] ?? '');
}

function isWithin(folder: string, file = ''): boolean {
  return file.startsWith(folder + sep);
}

/** A module finds the files beside it where it came from. */
function keepPlaces(source: string): Plugin {
  return {
    name: 'keep-places',
    transform(code, id) {
      if (!isWithin(source, id)) return undefined;
      const origin = `../src/${relative(source, id).replaceAll(sep, '/')}`;
      return code.replaceAll('import.meta.url', `new URL('${origin}', import.meta.url).href`);
    },
  };
}

function licensesOf(modules: string[]): string {
  const folders = new Set(modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license = '' } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const texts = globSync('[Ll][Ii][Cc][Ee][Nn]*', { cwd: folder }).map((file) => readFileSync(join(folder, file)));
    return [`${name} ${version} ${license}`, ...texts].join('\n\n');
  });
  return notices.join('\n\n---\n\n');
}
