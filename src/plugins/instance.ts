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

/** What plugins need to know about the site that they are loaded for. */
export interface Host {
  root: string;
  lang: string;
  url: string;
  assetsUrl?: string;
  /** Creates the site's cache folder if it is missing, and returns its path. */
  openCache(): string;
  /** A digest that changes whenever the code of any plugin may have changed. */
  codeDigest: string;
}

export function schemaToolsOf({ root }: Host): SchemaTools {
  return { z, path: z.string().transform((path) => resolve(root, path)) };
}

/** A plugin together with its options and the tools that its functions receive, for one site. */
export class Instance {
  readonly plugin: Plugin;
  readonly tools: Tools;
  readonly schemaTools: SchemaTools;
  /** The digest of the plugin's code and options. */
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

  /**
   * The plugin's assets by name, each with its site path and its file on disk. They are published in one folder, whose
   * name changes when any of them does.
   */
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

  /**
   * Runs some of the plugin's code. Anything that it throws becomes a `UserError` that names the plugin, the `part` of
   * it (such as a hook) and the location.
   */
  async attempt<Result>(part: string, place: Place | undefined, work: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (caught) {
      throw pluginFault(this.plugin.name, part, caught, place);
    }
  }

  /** Creates the plugin's cache folder for its current digest, and removes the folders of earlier digests. */
  #openCache(): string {
    const home = join(this.#host.openCache(), 'plugins', digestOf(this.plugin.name));
    mkdirSync(join(home, this.digest), { recursive: true });
    for (const name of readdirSync(home)) {
      if (name !== this.digest) rmSync(join(home, name), { recursive: true, force: true });
    }
    return join(home, this.digest);
  }
}

/** Wraps an error that a plugin threw in a `UserError` that names the plugin and the `part` that failed. */
export function pluginFault(name: string, part: string, caught: unknown, place: Place = { file: CONFIG_FILE }): Fault {
  const said = caught instanceof Error ? caught.message : String(caught);
  // Only the file and line of the top stack frame are shown, since that is where the plugin's author would look. The
  // frames below are mostly Tentpost's.
  const spot =
    caught instanceof Error
      ? /^\s+at (?:.*?[ (])?(?:file:\/\/)?(\/[^\s?)]+)(?:\?\w+)?(:\d+):\d+/m.exec(caught.stack ?? '')
      : null;
  const fix = `Mend the plugin${spot ? ` (it stopped at ${spot[1]}${spot[2]})` : ''}, or take it out of \`plugins\`.`;
  return new Fault(`The plugin "${name}" failed in ${part}: ${said}`, fix, place);
}

/**
 * Serializes a value for hashing. Unlike plain JSON, this covers functions, regular expressions, maps, sets and
 * circular references, since options may hold code or an API client.
 */
function spelledOut(whole: unknown, root: string): string {
  const seen = new Map<unknown, number>();
  return JSON.stringify(whole, (_key, value: unknown) => {
    if (typeof value === 'function' || typeof value === 'bigint' || value instanceof RegExp) return String(value);
    // The content of a file that an option names affects the output as much as the option does, so it is hashed too.
    if (typeof value === 'string' && value.startsWith(root + sep)) return [relative(root, value), digestOfFile(value)];
    if (typeof value !== 'object' || value === null) return value;
    if (seen.has(value)) return { sameAs: seen.get(value) };
    seen.set(value, seen.size);
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}
