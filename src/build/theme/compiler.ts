import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { type AstroInlineConfig, type AstroIntegration, build } from 'astro';
import { hashFile } from '../../cache/file-digest.ts';
import { THEME_FOLDER } from './components.ts';
import { ASSETS_PLACEHOLDER, SITE_SYMLINK_NAME, type ThemeCompileJob, type ThemeCompileOutcome } from './job.ts';
import { createInputTrackingPlugin } from './vite-inputs.ts';
import { createOverridesPlugin } from './vite-overrides.ts';

// The script that `compileTheme` runs in a temporary folder. It reads `job.json` and writes `outcome.json`.
// It has Astro bundle the theme for server rendering, which yields one module that can render any page of any site.

const tempDir = process.cwd();
/**
 * A symbolic link to the site's folder. Astro sees the site's components through it, at the same relative path
 * for every site. Astro derives class names from those paths, so the output does not depend on where the site is.
 */
const siteSymlink = join(tempDir, SITE_SYMLINK_NAME);
const job: ThemeCompileJob = JSON.parse(readFileSync('job.json', 'utf8'));
const outcome: ThemeCompileOutcome = { inputs: {} };
/** Whether the site replaces any of the theme's components with its own. */
const hasOverrides = Object.keys(job.overrides).length > 0;

/** Converts a path that leads through `siteSymlink` to the path of the same file in the site's folder. */
function toRealPath(pathInVite: string): string {
  // A function is passed so that a `$` in the folder's name is not read as a replacement pattern.
  return pathInVite.replace(siteSymlink, () => job.root);
}

/**
 * Records the digest of a file that the compilation depends on, under the file's real path. Temporary files are
 * skipped.
 */
function recordInput(pathInVite: string): void {
  const file = toRealPath(pathInVite);
  if (!file.startsWith(tempDir)) outcome.inputs[file] ??= hashFile(file);
}

/** A minimal Astro adapter, which makes `Route.astro` the only route and `entry.ts` the bundle's entry point. */
const adapter: AstroIntegration = {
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
  root: tempDir,
  configFile: false,
  logLevel: 'silent',
  output: 'server',
  adapter,
  cacheDir: 'cache',
  image: { service: { entrypoint: 'astro/assets/services/noop' } },
  build: { assets: 'theme', assetsPrefix: ASSETS_PLACEHOLDER, inlineStylesheets: 'never' },
  vite: {
    cacheDir: join(tempDir, 'cache'),
    plugins: [createInputTrackingPlugin(tempDir, recordInput), createOverridesPlugin(job, siteSymlink, recordInput)],
    // All dependencies are bundled, so that the compiled theme needs no `node_modules`.
    resolve: { noExternal: true, dedupe: ['astro'] },
    // Source maps are needed only with overrides, to trace a rendering error back to one of the site's files.
    build: { assetsInlineLimit: 0, sourcemap: hasOverrides ? 'hidden' : false },
    environments: { client: { build: { sourcemap: false } } },
    experimental: {
      // The site's address is unknown here, so pages get a placeholder, and stylesheets and scripts get relative URLs.
      renderBuiltUrl(file, { ssr, hostType }) {
        if (hostType === 'css') return `./${basename(file)}`;
        return ssr ? `${ASSETS_PLACEHOLDER}/${file}` : { relative: true };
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
function toFailure(error: BuildError): ThemeCompileOutcome['failure'] {
  const { message, id, loc } = error.errors?.[0] ?? error;
  const moduleId = id ?? loc?.file;
  const [file, query] = typeof moduleId === 'string' ? toRealPath(moduleId).split('?') : [];
  const [summary = ''] = stripVTControlCharacters(message).trim().split('\n');
  return {
    message: summary
      .replaceAll(`${siteSymlink}/`, '')
      .replaceAll(`${SITE_SYMLINK_NAME}/`, '')
      .replaceAll(`${job.root}/`, ''),
    file,
    // An id with a query is a component's `<script>` or `<style>`. Its lines are counted from the tag, so the number
    // would mislead.
    line: query ? undefined : loc?.line,
  };
}

const astroFolder = dirname(fileURLToPath(import.meta.resolve('astro/package.json')));
// The link to the folder that holds Astro lets the temporary project resolve packages without an install.
symlinkSync(dirname(astroFolder), 'node_modules', 'junction');
symlinkSync(job.root, siteSymlink, 'junction');
// This script is an input too, because it holds the settings of the compilation.
recordInput(import.meta.filename);
try {
  await build(config);
  cpSync('dist', job.outDir, { recursive: true });
} catch (error) {
  outcome.failure = toFailure(error instanceof Error ? error : new Error(String(error)));
}
writeFileSync('outcome.json', JSON.stringify(outcome));
