import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type FolderIndex, scanFolder } from '../content/files/scan-folder.ts';
import { type Problems, UserError } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { setSiteReader } from './shared-site.ts';

// Builds the pages that a site writes itself in `src/pages/`, by running Astro as one step of Tentpost's build.

export const ASTRO_CONFIG_FILES = ['mjs', 'js', 'ts', 'mts'].map((extension) => `astro.config.${extension}`);

/** The folder inside the cache that Astro builds into. Its files are then copied to the output like any others. */
export const ASTRO_FOLDER = 'astro';

/**
 * The environment variable that holds the site's URL while Tentpost runs Astro. The Astro integration checks it, so
 * that the integration does not start a second Tentpost build.
 */
export const ASTRO_URL_ENV = 'TENTPOST_ASTRO_URL';

/**
 * Runs Astro if the site has an Astro config and `src/pages/`, and returns the files that Astro wrote. A failure is
 * recorded in `problems`, and the result is then empty.
 */
export async function buildAstroPages(
  root: string,
  cacheDir: string,
  site: Site,
  problems: Problems,
): Promise<FolderIndex> {
  const configFile = ASTRO_CONFIG_FILES.find((name) => existsSync(join(root, name)));
  if (!configFile || !existsSync(join(root, 'src/pages'))) return new Map();

  const outDir = join(cacheDir, ASTRO_FOLDER);
  rmSync(outDir, { recursive: true, force: true });
  process.env.ASTRO_TELEMETRY_DISABLED = '1';
  process.env[ASTRO_URL_ENV] = site.url;
  // The site's Astro pages receive this from `getSite()`.
  setSiteReader(async () => site);
  try {
    const { build } = await import('astro');
    // `publicDir` names a folder that does not exist, because Tentpost copies `public/` itself.
    await build({ root, outDir, publicDir: join(outDir, '../no-public'), logLevel: 'error' });
    return readAstroPages(cacheDir, problems);
  } catch (error) {
    const cause = `Astro could not build the site's own pages: ${error instanceof Error ? error.message : error}`;
    problems.record(new UserError(cause, 'Run `npx astro build` for the details.'), { file: configFile });
    return new Map();
  } finally {
    delete process.env[ASTRO_URL_ENV];
    setSiteReader(undefined);
  }
}

/** Lists the files that Astro last built into the cache. */
export function readAstroPages(cacheDir: string, problems: Problems): FolderIndex {
  const skipNothing = (): boolean => false;
  return scanFolder(cacheDir, ASTRO_FOLDER, skipNothing, problems);
}
