import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { AstroIntegration, AstroIntegrationLogger, IntegrationResolvedRoute } from 'astro';
import { ASTRO_FOLDER, INSIDE_TENTPOST, readAstroPages } from '../src/build/astro-pages.ts';
import { betweenBuilds, build } from '../src/build/build.ts';
import { prepare } from '../src/build/prepare.ts';
import { shareSite } from '../src/build/shared-site.ts';
import { openCache } from '../src/cache/folder.ts';
import { loadConfig } from '../src/config/load.ts';
import { LOCAL_URL } from '../src/config/schema.ts';
import { decodePath } from '../src/model/paths.ts';
import { describeProblem, Problems } from '../src/model/problem.ts';
import type { Site } from '../src/model/site.ts';
import { Preview } from '../src/preview/preview.ts';

// Astro loads its config, and therefore this file, before it sends any telemetry.
process.env.ASTRO_TELEMETRY_DISABLED = '1';

/**
 * The Astro integration. With it, `astro build` and `astro dev` produce the Tentpost site together with the pages in
 * `src/pages/`. It sets Astro's `site` and `base` from the `url` in Tentpost's config.
 *
 * @example
 * // astro.config.mjs
 * import { defineConfig } from 'astro/config';
 * import tentpost from 'tentpost/astro';
 *
 * export default defineConfig({ integrations: [tentpost()] });
 */
export default function tentpost(): AstroIntegration {
  return {
    name: 'tentpost',
    hooks: {
      'astro:config:setup': async ({ command, config, updateConfig, logger }) => {
        const root = fileURLToPath(config.root);
        // When `tentpost build` runs Astro for the site's own pages, it passes the site's URL in this variable.
        const forTentpost = process.env[INSIDE_TENTPOST];
        // Problems in the config are ignored here. The build or the preview loads the config again and reports them.
        const url = new URL(forTentpost ?? (await loadConfig(root, new Problems())).url ?? LOCAL_URL);
        updateConfig({ site: url.origin, base: url.pathname });

        if (command === 'dev') updateConfig({ integrations: [previewing(root, url.pathname, logger)] });
        if (command === 'build' && !forTentpost) {
          // Astro empties its output folder, so it builds into the cache instead. It also gets an unused public folder,
          // because Tentpost copies `public/` itself.
          const inCache = (name: string): URL => pathToFileURL(join(openCache(root), name, '/'));
          updateConfig({
            outDir: inCache(ASTRO_FOLDER),
            publicDir: inCache('no-public'),
            integrations: [finishing(root, fileURLToPath(config.outDir), logger)],
          });
        }
      },
    },
  };
}

/**
 * Returns the integration that runs Tentpost's build after Astro's, and merges Astro's pages into the output. It is
 * added after all other integrations, so that the files they write reach the output too.
 */
function finishing(root: string, outDir: string, logger: AstroIntegrationLogger): AstroIntegration {
  // The site is loaded twice, for Astro's pages and for the build. Both use this time, so that they agree on which
  // scheduled posts are due.
  const now = new Date();
  let site: Promise<Site> | undefined;

  /** Loads the site, only if a page calls `getSite()`. The build loads it again later and reports any problems. */
  async function readSite(): Promise<Site> {
    const { content } = await betweenBuilds(root, () => prepare({ root, now, astroPages: new Map() }, new Problems()));
    return content.site;
  }

  return {
    name: 'tentpost:build',
    hooks: {
      'astro:build:start': () => {
        shareSite(() => {
          site ??= readSite();
          return site;
        });
      },
      'astro:build:done': async () => {
        const problems = new Problems();
        const astroPages = readAstroPages(openCache(root), problems);
        const built = await build({ root, outDir, now, astroPages }, problems).catch((caught) =>
          problems.record(caught),
        );
        report(problems, logger);
        if (!built) throw Object.assign(new Error(`The site has errors, so ${outDir} is as it was.`), { stack: '' });
        logger.info(`The site is in ${outDir}`);
      },
    },
  };
}

/** Returns the integration that serves Tentpost's live preview from Astro's dev server. */
function previewing(root: string, base: string, logger: AstroIntegrationLogger): AstroIntegration {
  let astroRoutes: IntegrationResolvedRoute[] = [];
  let preview: Preview | undefined;

  /**
   * Returns true if Astro should answer a request: it is for one of Astro's or Vite's modules, or for a page in
   * `src/pages/`. An Astro route with parameters gets only the URLs that Tentpost has nothing for.
   */
  async function isAstros(url: string): Promise<boolean> {
    const pathname = url.replace(/\?.*/s, '');
    const path = decodePath(pathname.startsWith(base) ? pathname.slice(base.length - 1) : pathname);
    if (/^\/(@|_astro\/|__|src\/|node_modules\/)/.test(path)) return true;
    const routes = astroRoutes.filter(({ patternRegex }) => patternRegex.test(path));
    return routes.some(({ params }) => params.length === 0) || (routes.length > 0 && !(await preview?.has(url)));
  }

  return {
    name: 'tentpost:dev',
    hooks: {
      'astro:routes:resolved': ({ routes }) => {
        astroRoutes = routes.filter(({ pattern }) => pattern !== '/404');
      },
      'astro:server:setup': ({ server }) => {
        const { httpServer, middlewares } = server;
        const onBuilt = (problems: Problems): void => {
          report(problems, logger);
          // Astro caches the results of `getStaticPaths` until it is told that content has changed.
          for (const { hot } of Object.values(server.environments)) hot.send('astro:content-changed', {});
          server.ws.send({ type: 'full-reload' });
        };
        httpServer?.once('listening', () => {
          const origin = `http://localhost:${(httpServer.address() as AddressInfo).port}`;
          const started = new Preview({ root, origin, astroPages: new Map(), onBuilt });
          shareSite(() => started.site());
          preview = started;
        });
        httpServer?.once('close', () => preview?.close());
        middlewares.use(async (request, response, next) => {
          const url = request.originalUrl ?? '/';
          if (!preview || (await isAstros(url))) next();
          else preview.respond(request, response, url).catch(next);
        });
      },
    },
  };
}

function report(problems: Problems, logger: AstroIntegrationLogger): void {
  for (const problem of problems.list()) {
    logger[problem.severity === 'error' ? 'error' : 'warn'](describeProblem(problem));
  }
}
