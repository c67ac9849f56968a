import { definePlugin } from '../../src/index.ts';
import { renderBacklinks } from './backlinks.ts';
import { convertNote } from './convert.ts';
import { adaptProperties } from './properties.ts';
import { getVaultIndex } from './vault-index.ts';
import { readVaultSettings } from './vault-settings.ts';

// The bundled `wikilinks` plugin. It lets a folder of Obsidian notes build as it is: it rewrites Obsidian's syntax as
// ordinary Markdown before each text is compiled, and lists the links back to each page.

export default definePlugin({
  name: 'wikilinks',
  schema: ({ z }) =>
    z.strictObject({
      backlinks: z.union([z.boolean(), z.string()]).default(true),
      exclude: z.array(z.string()).default([]),
    }),
  hooks: {
    'file:exclude': (path, tools) => {
      const excluded = [...readVaultSettings(tools).templatePaths, ...tools.options.exclude];
      return excluded.some((name) => `${path}/`.startsWith(`${name.replace(/^\/|\/$/g, '')}/`)) || undefined;
    },
    'front-matter:transform': (properties, { path, files }, tools) =>
      adaptProperties(properties, path, files, readVaultSettings(tools).isVault),
    'markdown:transform': (note, { sources, files, warn }) => ({
      ...note,
      markdown: convertNote(note, getVaultIndex(sources, files), warn),
    }),
  },
  assets: { 'backlinks.css': new URL('backlinks.css', import.meta.url) },
  slots: {
    head: (subject, tools) =>
      renderBacklinks(subject, tools) && `<link rel="stylesheet" href="${tools.asset('backlinks.css')}">`,
    'post:footer': renderBacklinks,
    'page:footer': renderBacklinks,
  },
});
