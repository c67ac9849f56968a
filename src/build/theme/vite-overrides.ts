import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AstroUserConfig } from 'astro';
import { listThemeComponents, THEME_FOLDER } from './components.ts';
import { SITE_SYMLINK_NAME, type ThemeCompileJob } from './job.ts';

export type VitePlugin = NonNullable<NonNullable<AstroUserConfig['vite']>['plugins']>[number];

/** Matches an import such as `tentpost/components/Entry.astro`, and captures the component's name. */
const COMPONENT_IMPORT = /^tentpost\/components\/(\w+)\.astro$/;

/**
 * Returns a Vite plugin that swaps the site's components in for the theme's. It also resolves their `tentpost/…`
 * imports, so that the site needs no install. `onMissing` receives each relative import that cannot be resolved.
 * Astro derives a scoped style's name from the component's path. The site's components are therefore resolved through
 * `siteSymlink`, a symbolic link inside Astro's root, which makes the name the same wherever the site is on disk.
 */
export function createOverridesPlugin(
  { root, overrides }: ThemeCompileJob,
  siteSymlink: string,
  onMissing: (file: string) => void,
): VitePlugin {
  const originals = listThemeComponents();
  const replacements = new Map(Object.entries(overrides).map(([name, file]) => [originals.get(name), file]));
  // The theme's folder is inside the site's when Tentpost is installed in the site's `node_modules`.
  const isSiteFile = (file: string): boolean => file.startsWith(root + sep) && !file.startsWith(THEME_FOLDER);
  const toLinkedPath = (file: string): string => (isSiteFile(file) ? join(siteSymlink, relative(root, file)) : file);

  return {
    name: 'tentpost:overrides',
    enforce: 'pre',
    resolveId: {
      order: 'pre',
      async handler(id, importer, options) {
        const name = COMPONENT_IMPORT.exec(id)?.[1];
        if (name) return originals.get(name) ?? this.error(`The theme has no component named ${name}.`);
        if (id === 'tentpost/site') return fileURLToPath(import.meta.resolve(id));
        // These ids are a component's `<style>` or `<script>`. They must keep the linked path: Vite would resolve the
        // link, and Astro could then not match them to their component.
        if (id.startsWith(siteSymlink)) return id;
        if (id.startsWith(`/${SITE_SYMLINK_NAME}/`)) return join(dirname(siteSymlink), id);
        if (!importer || id.includes('?astro')) return undefined;

        const importerFile = importer.replace(siteSymlink, () => root);
        const importedFile = id.startsWith('.') ? resolve(dirname(importerFile), id) : undefined;
        // Only the theme's own imports are redirected, so an override can still import the original and wrap it.
        if (importerFile.startsWith(THEME_FOLDER)) {
          const replacement = importedFile && replacements.get(importedFile);
          return replacement && toLinkedPath(replacement);
        }
        if (!importerFile.startsWith(root + sep)) return undefined;

        const resolved = await this.resolve(id, importerFile, options);
        if (!resolved && importedFile) onMissing(importedFile);
        return resolved?.id.endsWith('.astro') ? toLinkedPath(resolved.id) : resolved;
      },
    },
  };
}
