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

// The program that `compileTheme` starts in an empty folder. It has Astro bundle the theme as a server would use it:
// one module that renders any page of any site.

const stage = process.cwd();
const link = join(stage, SITE_LINK);
const job: Job = JSON.parse(readFileSync('job.json', 'utf8'));
const outcome: Outcome = { inputs: {} };

function noteInput(seen: string): void {
  const file = seen.replace(link, () => job.root);
  if (!file.startsWith(stage)) outcome.inputs[file] ??= digestOfFile(file);
}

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
    // The maps tell which of the site's files a failure came from.
    build: { assetsInlineLimit: 0, sourcemap: Object.keys(job.overrides).length > 0 && 'hidden' },
    environments: { client: { build: { sourcemap: false } } },
    experimental: {
      renderBuiltUrl(file, { ssr, hostType }) {
        if (hostType === 'css') return `./${basename(file)}`;
        return ssr ? `${ASSETS_MARK}/${file}` : { relative: true };
      },
    },
  },
};

interface BuildError extends Error {
  errors?: BuildError[];
  id?: string;
  loc?: { file?: string; line?: number };
}

function failureOf(error: BuildError): Outcome['failure'] {
  const { message, id, loc } = error.errors?.[0] ?? error;
  const [file, query] = (id ?? loc?.file)?.replace(link, () => job.root).split('?') ?? [];
  const [summary = ''] = stripVTControlCharacters(message).trim().split('\n');
  return {
    message: summary.replaceAll(`${link}/`, '').replaceAll(`${SITE_LINK}/`, '').replaceAll(`${job.root}/`, ''),
    file,
    // In a script or a style, lines are counted from its tag.
    line: query ? undefined : loc?.line,
  };
}

const astroFolder = dirname(fileURLToPath(import.meta.resolve('astro/package.json')));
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
