import { once } from 'node:events';
import { relative, sep } from 'node:path';
import { watch } from 'chokidar';
import { ASTRO_CONFIGS } from '../build/astro-pages.ts';
import { CONFIG_FILE } from '../config/load.ts';

const WATCHED = new Set(['', 'content', 'public', 'src', CONFIG_FILE, ...ASTRO_CONFIGS]);

export interface SiteWatcher {
  /** Also watches these files, such as a plugin's, if they are the site's own. */
  follow(files: string[]): void;
  close(): Promise<void>;
}

/** Watches the root rather than its parts, so that a config or a `public/` that is made later counts too. */
export async function watchSite(root: string, onChange: () => void): Promise<SiteWatcher> {
  const followed = new Set<string>();
  const watcher = watch(root, {
    ignoreInitial: true,
    ignored: (path) =>
      !(WATCHED.has(relative(root, path).split(sep)[0] ?? '') || followed.has(path)) || /[\\/]\.git$/.test(path),
    // Without this, the second of two quick writes to a file raises no event.
    awaitWriteFinish: { stabilityThreshold: 60, pollInterval: 20 },
  });
  await once(watcher, 'ready');
  watcher.on('all', onChange).on('error', (error) => console.error(`Some changes may go unnoticed: ${error}`));
  return {
    follow(files) {
      const fresh = files.filter((file) => !followed.has(file) && !/^(\.\.|node_modules)/.test(relative(root, file)));
      for (const file of fresh) followed.add(file);
      watcher.add(fresh);
    },
    close: () => watcher.close(),
  };
}
