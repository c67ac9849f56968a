import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { type AstroInlineConfig, type AstroIntegration, build } from 'astro';
import { digestOfFile } from '../../cache/file-digest.ts';
import { THEME_FOLDER } from './components.ts';
import { ASSETS_MARK, type Job, type Outcome, SITE_LINK } from './job.ts';
import { recording } from './vite-inputs.ts';
import { overriding } from './vite-overrides.ts';

// The script that `compileTheme` runs in a temporary folder. It reads `job.json` and writes `outcome.json`.
// It has Astro bundle the theme for server rendering, which yields one module that can render any page of any site.

const stage = process.cwd();
/** A symbolic link to the site's folder. Astro sees the site's components through it, at a path that never varies. */
const link = join(stage, SITE_LINK);
const job: Job = JSON.parse(readFileSync('job.json', 'utf8'));
const outcome: Outcome = { inputs: {} };

/**
 * Records the digest of a file that the compilation depends on, under the file's real path. Temporary files are
 * skipped.
 */
function noteInput(seen: string): void {
  const file = seen.replace(link, () => job.root);
  if (!file.startsWith(stage)) outcome.inputs[file] ??= digestOfFile(file);
}

/** A minimal Astro adapter, which makes `Route.astro` the only route and `entry.ts` the bundle's entry point. */
const renderer: AstroIntegration = {
  name: 'tentpost-theme',
  hooks: {
    'astro:config:setup': ({ injectRoute }) => {
      injectRoute({ pattern: '/', entrypoint: join(THEME_FOLDER, 'Route.astro') });
    },
    'astro:config:done': ({ setAdapter }) => {
      setAdapter({
        name: 'tentpost-theme',
        entrypointResolution: 'auto',
        serverEntrypoint: join(import.meta.dirname, `entry${extname(import.meta.filename)}`),
        supportedAstroFeatures: { serverOutput: 'stable' },
      });
    },
  },
};

const config: AstroInlineConfig = {
  root: stage,
  configFile: false,
  logLevel: 'silent',
  output: 'server',
  adapter: renderer,
  cacheDir: 'cache',
  image: { service: { entrypoint: 'astro/assets/services/noop' } },
  build: { assets: 'theme', assetsPrefix: ASSETS_MARK, inlineStylesheets: 'never' },
  vite: {
    cacheDir: join(stage, 'cache'),
    plugins: [recording(stage, noteInput), overriding(job, link, noteInput)],
    resolve: { noExternal: true, dedupe: ['astro'] },
    // Source maps are needed only with overrides, to trace a rendering error back to one of the site's files.
    build: { assetsInlineLimit: 0, sourcemap: Object.keys(job.overrides).length > 0 && 'hidden' },
    environments: { client: { build: { sourcemap: false } } },
    experimental: {
      // The site's address is unknown here, so pages get a placeholder, and stylesheets and scripts get relative URLs.
      renderBuiltUrl(file, { ssr, hostType }) {
        if (hostType === 'css') return `./${basename(file)}`;
        return ssr ? `${ASSETS_MARK}/${file}` : { relative: true };
      },
    },
  },
};

/** The fields of a Vite or Astro build error that locate its cause. */
interface BuildError extends Error {
  errors?: BuildError[];
  id?: string;
  loc?: { file?: string; line?: number };
}

/** Reduces a build error to one line and a file, with the temporary and absolute paths taken out of the message. */
function failureOf(error: BuildError): Outcome['failure'] {
  const { message, id, loc } = error.errors?.[0] ?? error;
  const [file, query] = (id ?? loc?.file)?.replace(link, () => job.root).split('?') ?? [];
  const [summary = ''] = stripVTControlCharacters(message).trim().split('\n');
  return {
    message: summary.replaceAll(`${link}/`, '').replaceAll(`${SITE_LINK}/`, '').replaceAll(`${job.root}/`, ''),
    file,
    // An id with a query is a component's `<script>` or `<style>`. Its lines are counted from the tag, so the number
    // would mislead.
    line: query ? undefined : loc?.line,
  };
}

const astroFolder = dirname(fileURLToPath(import.meta.resolve('astro/package.json')));
// The link to the folder that holds Astro lets the temporary project resolve packages without an install.
symlinkSync(dirname(astroFolder), 'node_modules', 'junction');
symlinkSync(job.root, link, 'junction');
noteInput(import.meta.filename);
try {
  await build(config);
  cpSync('dist', job.outDir, { recursive: true });
} catch (caught) {
  outcome.failure = failureOf(caught instanceof Error ? caught : new Error(String(caught)));
}
writeFileSync('outcome.json', JSON.stringify(outcome));
