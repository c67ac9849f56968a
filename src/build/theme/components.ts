import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The theme's folder. In the published package it is inside `lib/`, where the components ship as `.astro` source. */
export const THEME_FOLDER = fileURLToPath(new URL('../../theme/', import.meta.url));

/** Returns the file of each theme component that a site can override, by component name. */
export function themeComponents(): Map<string, string> {
  const files = ['components', 'pages'].flatMap((folder) =>
    readdirSync(join(THEME_FOLDER, folder)).map((name) => join(THEME_FOLDER, folder, name)),
  );
  return new Map(files.filter((file) => file.endsWith('.astro')).map((file) => [basename(file, '.astro'), file]));
}
