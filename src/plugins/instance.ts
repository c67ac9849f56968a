import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { digestOfFile } from '../cache/file-digest.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { digestOf } from '../model/digest.ts';
import { assetHrefOf, hrefOf } from '../model/paths.ts';
import { Fault, type Place } from '../model/problem.ts';
import type { Plugin, SchemaTools, Tools } from './api.ts';

/** The site that plugins are loaded for. */
export interface Host {
  root: string;
  lang: string;
  url: string;
  assetsUrl?: string;
  /** Makes the site's cache folder if need be, and gives it. */
  openCache(): string;
  /** Changes when the code of any plugin may have. */
  codeDigest: string;
}

export function schemaToolsOf({ root }: Host): SchemaTools {
  return { z, path: z.string().transform((path) => resolve(root, path)) };
}

/** One plugin with its options, in one site. */
export class Instance {
  readonly plugin: Plugin;
  readonly tools: Tools;
  readonly schemaTools: SchemaTools;
  /** Of its code and its options. */
  readonly digest: string;
  readonly #host: Host;
  #assets: Map<string, { path: string; file: string }> | undefined;

  constructor(plugin: Plugin, options: unknown, host: Host) {
    this.plugin = plugin;
    this.#host = host;
    this.schemaTools = schemaToolsOf(host);
    this.digest = digestOf(host.codeDigest + spelledOut([plugin, options], host.root));
    const cacheDir = (): string => this.#openCache();
    this.tools = {
      options,
      root: host.root,
      lang: host.lang,
      get cacheDir() {
        return cacheDir();
      },
      href: (path) => hrefOf(host, path),
      asset: (name) => {
        const asset = this.assets.get(name);
        if (asset) return assetHrefOf(host, asset.path);
        throw new Error(`It has no asset named ${name}.`);
      },
    };
  }

  /** By name. They share a folder, whose name changes with any of them. */
  get assets(): Map<string, { path: string; file: string }> {
    if (this.#assets) return this.#assets;
    const files = Object.entries(this.plugin.assets ?? {}).map(([name, file]) => ({
      name,
      file: file instanceof URL ? fileURLToPath(file) : resolve(this.#host.root, file),
    }));
    const folder = digestOf(files.map(({ name, file }) => name + digestOf(readFileSync(file))).join());
    this.#assets = new Map(files.map(({ name, file }) => [name, { path: `/media/${folder}/${name}`, file }]));
    return this.#assets;
  }

  /** Runs some of the plugin's code. Whatever goes wrong becomes a `Fault` that names it, the part and the place. */
  async attempt<Result>(part: string, place: Place | undefined, work: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (caught) {
      throw pluginFault(this.plugin.name, part, caught, place);
    }
  }

  #openCache(): string {
    const home = join(this.#host.openCache(), 'plugins', digestOf(this.plugin.name));
    mkdirSync(join(home, this.digest), { recursive: true });
    for (const name of readdirSync(home)) {
      if (name !== this.digest) rmSync(join(home, name), { recursive: true, force: true });
    }
    return join(home, this.digest);
  }
}

export function pluginFault(name: string, part: string, caught: unknown, place: Place = { file: CONFIG_FILE }): Fault {
  const said = caught instanceof Error ? caught.message : String(caught);
  // The first line of the trace is where a plugin's author would look. The rest is ours.
  const spot =
    caught instanceof Error
      ? /^\s+at (?:.*?[ (])?(?:file:\/\/)?(\/[^\s?)]+)(?:\?\w+)?(:\d+):\d+/m.exec(caught.stack ?? '')
      : null;
  const fix = `Mend the plugin${spot ? ` (it stopped at ${spot[1]}${spot[2]})` : ''}, or take it out of \`plugins\`.`;
  return new Fault(`The plugin "${name}" failed in ${part}: ${said}`, fix, place);
}

/** JSON, and also what JSON leaves out or refuses: options may hold code, or a client that refers to itself. */
function spelledOut(whole: unknown, root: string): string {
  const seen = new Map<unknown, number>();
  return JSON.stringify(whole, (_key, value: unknown) => {
    if (typeof value === 'function' || typeof value === 'bigint' || value instanceof RegExp) return String(value);
    // A file that an option names is as much an input as the option.
    if (typeof value === 'string' && value.startsWith(root + sep)) return [relative(root, value), digestOfFile(value)];
    if (typeof value !== 'object' || value === null) return value;
    if (seen.has(value)) return { sameAs: seen.get(value) };
    seen.set(value, seen.size);
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}
