import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Folder, scanFolder } from '../content/folder.ts';
import { Fault, type Problems } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { shareSite } from './shared-site.ts';

export const ASTRO_CONFIGS = ['mjs', 'js', 'ts', 'mts'].map((extension) => `astro.config.${extension}`);

/** Where Astro builds the site's own pages, inside the cache. They reach the output as Tentpost's other files do. */
export const ASTRO_FOLDER = 'astro';

/** Set to the site's URL while Tentpost runs Astro, which tells the integration not to run Tentpost in turn. */
export const INSIDE_TENTPOST = 'TENTPOST_ASTRO_URL';

/** Runs Astro if the site has pages of its own. */
export async function buildAstroPages(root: string, cacheDir: string, site: Site, problems: Problems): Promise<Folder> {
  const config = ASTRO_CONFIGS.find((name) => existsSync(join(root, name)));
  if (!config || !existsSync(join(root, 'src/pages'))) return new Map();

  const outDir = join(cacheDir, ASTRO_FOLDER);
  rmSync(outDir, { recursive: true, force: true });
  process.env.ASTRO_TELEMETRY_DISABLED = '1';
  process.env[INSIDE_TENTPOST] = site.url;
  shareSite(async () => site);
  try {
    const { build } = await import('astro');
    await build({ root, outDir, publicDir: join(outDir, '../no-public'), logLevel: 'error' });
    return readAstroPages(cacheDir, problems);
  } catch (caught) {
    const cause = `Astro could not build the site's own pages: ${caught instanceof Error ? caught.message : caught}`;
    problems.record(new Fault(cause, 'Run `npx astro build` for the details.'), { file: config });
    return new Map();
  } finally {
    delete process.env[INSIDE_TENTPOST];
    shareSite(undefined);
  }
}

export function readAstroPages(cacheDir: string, problems: Problems): Folder {
  return scanFolder(cacheDir, ASTRO_FOLDER, () => false, problems);
}
