import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { AstroIntegration } from 'astro';
import { packageFile } from '../src/package.ts';

/** Has Astro bundle the theme as a server would use it: one module that renders any page of any site. */
export async function compileTheme(outDir: string): Promise<void> {
  process.env.ASTRO_TELEMETRY_DISABLED = '1';
  const { build } = await import('astro');
  // Inside the package, where Astro finds its own modules.
  const root = mkdtempSync(packageFile('node_modules/.theme-'));
  try {
    await build({
      root,
      configFile: false,
      logLevel: 'error',
      output: 'server',
      adapter: renderer,
      image: { service: { entrypoint: 'astro/assets/services/noop' } },
      vite: { resolve: { noExternal: true } },
    });
    cpSync(join(root, 'dist/server'), outDir, { recursive: true });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

const renderer: AstroIntegration = {
  name: 'tentpost-theme',
  hooks: {
    'astro:config:setup': ({ injectRoute }) => {
      injectRoute({ pattern: '/', entrypoint: packageFile('src/theme/Route.astro') });
    },
    'astro:config:done': ({ setAdapter }) => {
      setAdapter({
        name: 'tentpost-theme',
        entrypointResolution: 'auto',
        serverEntrypoint: packageFile('src/build/theme/entry.ts'),
        supportedAstroFeatures: { serverOutput: 'stable' },
      });
    },
  },
};
