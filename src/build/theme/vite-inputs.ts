import { isAbsolute, resolve } from 'node:path';
import type { VitePlugin } from './vite-overrides.ts';

/**
 * Returns a Vite plugin that calls `onRead` for every file that Vite reads: modules, and the files that stylesheets
 * import or refer to. The theme's cache uses that list to decide when to compile again.
 */
export function createInputTrackingPlugin(viteRoot: string, onRead: (file: string) => void): VitePlugin {
  return {
    name: 'tentpost:inputs',
    enforce: 'pre',
    config: () => ({
      css: {
        postcss: {
          plugins: [
            {
              postcssPlugin: 'tentpost:inputs',
              // PostCSS reports each file that a stylesheet imports as a `dependency` message.
              OnceExit(_sheet, { result }) {
                for (const { type, file } of result.messages) if (type === 'dependency') onRead(file);
              },
            },
          ],
        },
      },
    }),
    load: {
      order: 'pre',
      handler(id) {
        if (isAbsolute(id)) onRead(stripQuery(id));
      },
    },
    generateBundle(_options, bundle) {
      const assets = Object.values(bundle).filter((output) => output.type === 'asset');
      for (const file of assets.flatMap((asset) => asset.originalFileNames)) {
        // By Rollup's convention, a NUL character marks a virtual module, which has no file.
        if (!file.includes('\0')) onRead(resolve(viteRoot, stripQuery(file)));
      }
    },
  };
}

/** Removes the query, such as `?raw`, that a Vite module id may have after the file's path. */
function stripQuery(id: string): string {
  return id.replace(/\?.*/s, '');
}
