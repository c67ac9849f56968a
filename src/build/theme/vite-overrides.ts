import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AstroUserConfig } from 'astro';
import { THEME_FOLDER, themeComponents } from './components.ts';
import { type Job, SITE_LINK } from './job.ts';

export type VitePlugin = NonNullable<NonNullable<AstroUserConfig['vite']>['plugins']>[number];

/**
 * Gives the theme the site's components in place of its own, and gives those `tentpost` without an install.
 * Astro names a scoped style after its file's path. So it sees the site's components through `link`, in its own root,
 * which makes that name the same wherever the site lies.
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
        // A component's style or script. Vite would follow the link, and Astro would not know whose it is.
        if (id.startsWith(link)) return id;
        if (id.startsWith(`/${SITE_LINK}/`)) return join(dirname(link), id);
        if (!importer || id.includes('?astro')) return undefined;

        const from = importer.replace(link, () => root);
        const path = id.startsWith('.') ? resolve(dirname(from), id) : undefined;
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
