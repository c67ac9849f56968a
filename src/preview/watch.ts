import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { watch } from 'chokidar';
import { ASTRO_CONFIGS } from '../build/astro-pages.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { foldersOf } from '../model/paths.ts';

const WATCHED = new Set(['', 'content', 'public', 'src', CONFIG_FILE, ...ASTRO_CONFIGS]);

export interface SiteWatcher {
  /** Also watches these files, such as a plugin's, if they are the site's own. */
  follow(files: string[]): void;
  close(): Promise<void>;
}

/** Watches the root rather than its parts, so that a config or a `public/` that is made later counts too. */
export async function watchSite(siteRoot: string, onChange: () => void): Promise<SiteWatcher> {
  const root = realpathSync(siteRoot);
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
      const own = files
        .flatMap((file) => [relative(root, file), relative(siteRoot, file)])
        .filter((file) => !/^(\.\.|node_modules)/.test(file));
      // With their folders, where a file that is missing yet will appear.
      const paths = own
        .flatMap((file) => [...foldersOf(file.replaceAll(sep, '/')), file])
        .map((path) => join(root, path));
      const fresh = [...new Set(paths).difference(followed)];
      for (const path of fresh) followed.add(path);
      watcher.add(fresh.filter((path) => existsSync(path)));
    },
    close: () => watcher.close(),
  };
}
