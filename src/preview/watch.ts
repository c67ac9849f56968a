import { existsSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { ASTRO_CONFIGS } from '../build/astro-pages.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { foldersOf } from '../model/paths.ts';

/** The names in the site's folder that are always watched. The empty name is the folder itself. */
const WATCHED = new Set(['', 'content', 'public', 'src', CONFIG_FILE, ...ASTRO_CONFIGS]);
/** File timestamps come from a coarse clock, which may lag behind `Date.now()` by this much. */
const TICK_MS = 20;

export interface SiteWatcher {
  /**
   * Also watches these files, such as a plugin's source, if they are inside the site and not in `node_modules`. A newly
   * added file that changed after the time `since` triggers `onChange` at once.
   */
  follow(files: string[], since: number): Promise<void>;
  close(): Promise<void>;
}

/**
 * Calls `onChange` whenever one of the site's source files changes. It watches the root with a filter, rather than each
 * folder, so that it also notices a config or a `public/` that is created later.
 */
export async function watchSite(siteRoot: string, onChange: () => void): Promise<SiteWatcher> {
  const root = realpathSync(siteRoot);
  const followed = new Set<string>();
  const isWatched = (path: string): boolean =>
    WATCHED.has(relative(root, path).split(sep)[0] ?? '') || followed.has(path);
  const watchers: FSWatcher[] = [];
  let isClosed = false;

  // Each batch of paths gets a new watcher, because chokidar emits `ready` only once, and not for paths added later.
  async function start(paths: string[]): Promise<void> {
    const watcher = watch(paths, {
      ignoreInitial: true,
      ignored: (path) => !isWatched(path) || /[\\/]\.git$/.test(path),
      // Without this, the second of two quick writes to a file raises no event.
      awaitWriteFinish: { stabilityThreshold: 60, pollInterval: 20 },
    });
    watcher.on('all', onChange).on('error', (error) => console.error(`Some changes may go unnoticed: ${error}`));
    await new Promise<void>((resolve) => watcher.once('ready', resolve));
    if (isClosed) await watcher.close();
    else watchers.push(watcher);
  }

  await start([root]);
  return {
    async follow(files, since) {
      const own = files
        .flatMap((file) => [relative(root, file), relative(siteRoot, file)])
        .filter((file) => !/^(\.\.|node_modules)/.test(file));
      // The parent folders are watched too, so that a file that does not exist yet is noticed when it appears.
      const paths = own
        .flatMap((file) => [...foldersOf(file.replaceAll(sep, '/')), file])
        .map((path) => join(root, path));
      const fresh = [...new Set(paths)].filter((path) => !isWatched(path));
      for (const path of fresh) followed.add(path);
      const present = fresh.filter((path) => existsSync(path));
      if (present.length > 0) await start(present);
      if (fresh.some((path) => changedAt(path) > since - TICK_MS)) onChange();
    },
    async close() {
      isClosed = true;
      await Promise.all(watchers.map((watcher) => watcher.close()));
    },
  };
}

function changedAt(path: string): number {
  return existsSync(path) ? statSync(path).ctimeMs : 0;
}
