import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { hashFile } from '../cache/file-digest.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { digestOf } from '../model/digest.ts';
import { assetHrefOf, hrefOf } from '../model/paths.ts';
import { type SourceLocation, UserError } from '../model/problem.ts';
import type { Plugin, SchemaTools, Tools } from './api.ts';

/** What plugins need to know about the site that they are loaded for. */
export interface PluginHost {
  root: string;
  lang: string;
  url: string;
  assetsUrl?: string;
  /** Creates the site's cache folder if it is missing, and returns its path. */
  ensureCacheDir(): string;
  /** A digest that changes whenever the code of any plugin may have changed. */
  codeDigest: string;
}

export function createSchemaTools({ root }: PluginHost): SchemaTools {
  return { z, path: z.string().transform((path) => resolve(root, path)) };
}

/** A plugin together with its options and the tools that its functions receive, for one site. */
export class PluginInstance {
  readonly plugin: Plugin;
  readonly tools: Tools;
  readonly schemaTools: SchemaTools;
  /** The digest of the plugin's code and options. */
  readonly digest: string;
  readonly #host: PluginHost;
  #assets: Map<string, { path: string; file: string }> | undefined;

  constructor(plugin: Plugin, options: unknown, host: PluginHost) {
    this.plugin = plugin;
    this.#host = host;
    this.schemaTools = createSchemaTools(host);
    this.digest = digestOf(host.codeDigest + serializeForDigest([plugin, options], host.root));
    const cacheDir = (): string => this.#ensurePluginCacheDir();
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
  async run<Result>(
    part: string,
    location: SourceLocation | undefined,
    work: () => Result | Promise<Result>,
  ): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      throw toPluginError(this.plugin.name, part, error, location);
    }
  }

  /** Creates the plugin's cache folder for its current digest, and removes the folders of earlier digests. */
  #ensurePluginCacheDir(): string {
    const pluginDir = join(this.#host.ensureCacheDir(), 'plugins', digestOf(this.plugin.name));
    mkdirSync(join(pluginDir, this.digest), { recursive: true });
    for (const name of readdirSync(pluginDir)) {
      if (name !== this.digest) rmSync(join(pluginDir, name), { recursive: true, force: true });
    }
    return join(pluginDir, this.digest);
  }
}

/** Matches a line of a stack trace, such as `at run (file:///site/a.js?1f:12:5)`. Captures the path and the line. */
const STACK_FRAME = /^\s+at (?:.*?[ (])?(?:file:\/\/)?(\/[^\s?)]+)(?:\?\w+)?:(\d+):\d+/m;

/** Wraps an error that a plugin threw in a `UserError` that names the plugin and the `part` that failed. */
export function toPluginError(
  name: string,
  part: string,
  error: unknown,
  location: SourceLocation = { file: CONFIG_FILE },
): UserError {
  const message = error instanceof Error ? error.message : String(error);
  // Only the file and line of the top stack frame are shown, since that is where the plugin's author would look. The
  // frames below are mostly Tentpost's.
  const stack = error instanceof Error ? error.stack : undefined;
  const [, file, line] = STACK_FRAME.exec(stack ?? '') ?? [];
  const stoppedAt = file ? ` (it stopped at ${file}:${line})` : '';
  const fix = `Mend the plugin${stoppedAt}, or take it out of \`plugins\`.`;
  return new UserError(`The plugin "${name}" failed in ${part}: ${message}`, fix, location);
}

/**
 * Serializes a value for hashing. Unlike plain JSON, this covers functions, regular expressions, maps, sets and
 * circular references, since options may hold code or an API client.
 */
function serializeForDigest(input: unknown, root: string): string {
  const seen = new Map<unknown, number>();
  return JSON.stringify(input, (_key, value: unknown) => {
    if (typeof value === 'function' || typeof value === 'bigint' || value instanceof RegExp) return String(value);
    // The content of a file that an option names affects the output as much as the option does, so it is hashed too.
    if (typeof value === 'string' && value.startsWith(root + sep)) return [relative(root, value), hashFile(value)];
    if (typeof value !== 'object' || value === null) return value;
    if (seen.has(value)) return { sameAs: seen.get(value) };
    seen.set(value, seen.size);
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}
