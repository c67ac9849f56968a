import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { AstroIntegration, AstroIntegrationLogger, IntegrationResolvedRoute } from 'astro';
import { ASTRO_FOLDER, ASTRO_URL_ENV, readAstroPages } from '../src/build/astro-pages.ts';
import { build, withBuildLock } from '../src/build/build.ts';
import { prepareSite } from '../src/build/prepare.ts';
import { setSiteReader } from '../src/build/shared-site.ts';
import { ensureCacheDir } from '../src/cache/folder.ts';
import { loadConfig } from '../src/config/load.ts';
import { LOCAL_URL } from '../src/config/schema.ts';
import { decodePath } from '../src/model/paths.ts';
import { formatProblem, Problems } from '../src/model/problem.ts';
import type { Site } from '../src/model/site.ts';
import { Preview } from '../src/preview/preview.ts';

/** Matches the paths under which Astro's dev server and Vite serve their own modules and the project's sources. */
const DEV_MODULE_PATH = /^\/(@|_astro\/|__|src\/|node_modules\/)/;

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
        const urlFromTentpost = process.env[ASTRO_URL_ENV];
        // Problems in the config are ignored here. The build or the preview loads the config again and reports them.
        const url = new URL(urlFromTentpost ?? (await loadConfig(root, new Problems())).url ?? LOCAL_URL);
        updateConfig({ site: url.origin, base: url.pathname });

        if (command === 'dev') updateConfig({ integrations: [createDevIntegration(root, url.pathname, logger)] });
        if (command === 'build' && !urlFromTentpost) {
          // Astro empties its output folder, so it builds into the cache instead. It also gets an unused public folder,
          // because Tentpost copies `public/` itself.
          const toCacheUrl = (name: string): URL => pathToFileURL(join(ensureCacheDir(root), name, '/'));
          updateConfig({
            outDir: toCacheUrl(ASTRO_FOLDER),
            publicDir: toCacheUrl('no-public'),
            integrations: [createBuildIntegration(root, fileURLToPath(config.outDir), logger)],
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
function createBuildIntegration(root: string, outDir: string, logger: AstroIntegrationLogger): AstroIntegration {
  // The site is loaded twice, for Astro's pages and for the build. Both use this time, so that they agree on which
  // scheduled posts are due.
  const now = new Date();
  let site: Promise<Site> | undefined;

  /** Loads the site, only if a page calls `getSite()`. The build loads it again later and reports any problems. */
  async function readSite(): Promise<Site> {
    const { content } = await withBuildLock(root, () =>
      prepareSite({ root, now, astroPages: new Map() }, new Problems()),
    );
    return content.site;
  }

  return {
    name: 'tentpost:build',
    hooks: {
      'astro:build:start': () => {
        // This supplies the function that the site's own Astro pages reach through `getSite()`.
        setSiteReader(() => {
          site ??= readSite();
          return site;
        });
      },
      'astro:build:done': async () => {
        const problems = new Problems();
        const astroPages = readAstroPages(ensureCacheDir(root), problems);
        const built = await build({ root, outDir, now, astroPages }, problems).catch((error) => problems.record(error));
        logProblems(problems, logger);
        // The stack is emptied so that Astro prints only the message.
        if (!built) throw Object.assign(new Error(`The site has errors, so ${outDir} is as it was.`), { stack: '' });
        logger.info(`The site is in ${outDir}`);
      },
    },
  };
}

/** Returns the integration that serves Tentpost's live preview from Astro's dev server. */
function createDevIntegration(root: string, base: string, logger: AstroIntegrationLogger): AstroIntegration {
  let astroRoutes: IntegrationResolvedRoute[] = [];
  let preview: Preview | undefined;

  /**
   * Returns true if Astro should answer a request: it is for one of Astro's or Vite's modules, or for a page in
   * `src/pages/`. An Astro route with parameters gets only the URLs that Tentpost has nothing for.
   */
  async function isHandledByAstro(url: string): Promise<boolean> {
    const pathname = url.replace(/\?.*/s, '');
    // The base path ends in a slash, which is kept as the start of the remaining path.
    const path = decodePath(pathname.startsWith(base) ? pathname.slice(base.length - '/'.length) : pathname);
    if (DEV_MODULE_PATH.test(path)) return true;
    const routes = astroRoutes.filter(({ patternRegex }) => patternRegex.test(path));
    if (routes.length === 0) return false;
    const hasFixedRoute = routes.some(({ params }) => params.length === 0);
    return hasFixedRoute || !(await preview?.has(url));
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
          logProblems(problems, logger);
          // Astro caches the results of `getStaticPaths` until it is told that content has changed.
          for (const { hot } of Object.values(server.environments)) hot.send('astro:content-changed', {});
          server.ws.send({ type: 'full-reload' });
        };
        httpServer?.once('listening', () => {
          const origin = `http://localhost:${(httpServer.address() as AddressInfo).port}`;
          // The empty `astroPages` keeps Tentpost from running Astro itself, since this dev server serves those pages.
          const started = new Preview({ root, origin, astroPages: new Map(), onBuilt });
          setSiteReader(() => started.site());
          preview = started;
        });
        httpServer?.once('close', () => preview?.close());
        middlewares.use(async (request, response, next) => {
          const url = request.originalUrl ?? '/';
          if (!preview || (await isHandledByAstro(url))) next();
          else preview.respond(request, response, url).catch(next);
        });
      },
    },
  };
}

function logProblems(problems: Problems, logger: AstroIntegrationLogger): void {
  for (const problem of problems.list()) {
    logger[problem.severity === 'error' ? 'error' : 'warn'](formatProblem(problem));
  }
}
