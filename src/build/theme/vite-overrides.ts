import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AstroUserConfig } from 'astro';
import { THEME_FOLDER, themeComponents } from './components.ts';
import { type Job, SITE_LINK } from './job.ts';

export type VitePlugin = NonNullable<NonNullable<AstroUserConfig['vite']>['plugins']>[number];

/**
 * Returns a Vite plugin that swaps the site's components in for the theme's. It also resolves their `tentpost/…`
 * imports, so that the site needs no install. `onMissing` receives each relative import that cannot be resolved.
 * Astro derives a scoped style's name from the component's path. The site's components are therefore resolved through
 * `siteLink`, a symbolic link inside Astro's root, which makes the name the same wherever the site is on disk.
 */
export function overriding({ root, overrides }: Job, link: string, onMissing: (file: string) => void): VitePlugin {
  const originals = themeComponents();
  const replacements = new Map(Object.entries(overrides).map(([name, file]) => [originals.get(name), file]));
  const throughLink = (file: string): string =>
    file.startsWith(root + sep) && !file.startsWith(THEME_FOLDER) ? join(link, relative(root, file)) : file;

  return {
    name: 'tentpost:overrides',
    enforce: 'pre',
    resolveId: {
      order: 'pre',
      async handler(id, importer, options) {
        const name = /^tentpost\/components\/(\w+)\.astro$/.exec(id)?.[1];
        if (name) return originals.get(name) ?? this.error(`The theme has no component named ${name}.`);
        if (id === 'tentpost/site') return fileURLToPath(import.meta.resolve(id));
        // These ids are a component's `<style>` or `<script>`. They must keep the linked path: Vite would resolve the
        // link, and Astro could then not match them to their component.
        if (id.startsWith(link)) return id;
        if (id.startsWith(`/${SITE_LINK}/`)) return join(dirname(link), id);
        if (!importer || id.includes('?astro')) return undefined;

        const from = importer.replace(link, () => root);
        const path = id.startsWith('.') ? resolve(dirname(from), id) : undefined;
        // Only the theme's own imports are redirected, so an override can still import the original and wrap it.
        if (from.startsWith(THEME_FOLDER)) {
          const replacement = path && replacements.get(path);
          return replacement && throughLink(replacement);
        }
        if (!from.startsWith(root + sep)) return undefined;

        const resolved = await this.resolve(id, from, options);
        if (!resolved && path) onMissing(path);
        return resolved?.id.endsWith('.astro') ? throughLink(resolved.id) : resolved;
      },
    },
  };
}
