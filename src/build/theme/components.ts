import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** In `lib/` when this file is, where the components ship as source. */
export const THEME_FOLDER = fileURLToPath(new URL('../../theme/', import.meta.url));

/** The files that a site can replace, by name. */
export function themeComponents(): Map<string, string> {
  const files = ['components', 'pages'].flatMap((folder) =>
    readdirSync(join(THEME_FOLDER, folder)).map((name) => join(THEME_FOLDER, folder, name)),
  );
  return new Map(files.filter((file) => file.endsWith('.astro')).map((file) => [basename(file, '.astro'), file]));
}
