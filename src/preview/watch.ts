import { existsSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { ASTRO_CONFIG_FILES } from '../build/astro-pages.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { listParentFolders } from '../model/paths.ts';

/** The names in the site's folder that are always watched. The empty name is the folder itself. */
const WATCHED_NAMES = new Set(['', 'content', 'public', 'src', CONFIG_FILE, ...ASTRO_CONFIG_FILES]);
/** File timestamps come from a coarse clock, which may lag behind `Date.now()` by this much. */
const CLOCK_TOLERANCE_MS = 20;
/** A change is reported once the file's size, which is polled at the interval below, has been stable this long. */
const WRITE_SETTLE_MS = 60;
const WRITE_POLL_INTERVAL_MS = 20;
/** Matches a relative path that leaves the site's folder or leads into `node_modules`. */
const OUTSIDE_SITE_SOURCES = /^(\.\.|node_modules)/;

export interface SiteWatcher {
  /**
   * Also watches these files, such as a plugin's source, if they are inside the site and not in `node_modules`. A newly
   * added file that changed after the time `since` triggers `onChange` at once.
   */
  addFiles(files: string[], since: number): Promise<void>;
  close(): Promise<void>;
}

/**
 * Calls `onChange` whenever one of the site's source files changes. It watches the root with a filter, rather than each
 * folder, so that it also notices a config or a `public/` that is created later.
 */
export async function watchSite(siteRoot: string, onChange: () => void): Promise<SiteWatcher> {
  const root = realpathSync(siteRoot);
  const extraPaths = new Set<string>();
  const isWatched = (path: string): boolean => {
    const [topLevelName = ''] = relative(root, path).split(sep);
    return WATCHED_NAMES.has(topLevelName) || extraPaths.has(path);
  };
  const watchers: FSWatcher[] = [];
  let isClosed = false;

  // Each batch of paths gets a new watcher, because chokidar emits `ready` only once, and not for paths added later.
  async function startWatcher(paths: string[]): Promise<void> {
    const watcher = watch(paths, {
      ignoreInitial: true,
      ignored: (path) => !isWatched(path) || isGitFolder(path),
      // Without this, the second of two quick writes to a file raises no event.
      awaitWriteFinish: { stabilityThreshold: WRITE_SETTLE_MS, pollInterval: WRITE_POLL_INTERVAL_MS },
    });
    watcher.on('all', onChange).on('error', (error) => console.error(`Some changes may go unnoticed: ${error}`));
    await new Promise<void>((resolve) => watcher.once('ready', resolve));
    if (isClosed) await watcher.close();
    else watchers.push(watcher);
  }

  await startWatcher([root]);
  return {
    async addFiles(files, since) {
      // The site's folder may be a symbolic link, so a file can be named through either of its two paths.
      const siteFiles = files
        .flatMap((file) => [relative(root, file), relative(siteRoot, file)])
        .filter((file) => !OUTSIDE_SITE_SOURCES.test(file));
      // The parent folders are watched too, so that a file that does not exist yet is noticed when it appears.
      const paths = siteFiles
        .flatMap((file) => [...listParentFolders(file.replaceAll(sep, '/')), file])
        .map((path) => join(root, path));
      const newPaths = [...new Set(paths)].filter((path) => !isWatched(path));
      for (const path of newPaths) extraPaths.add(path);
      const existingPaths = newPaths.filter((path) => existsSync(path));
      if (existingPaths.length > 0) await startWatcher(existingPaths);
      if (newPaths.some((path) => readChangeTime(path) > since - CLOCK_TOLERANCE_MS)) onChange();
    },
    async close() {
      isClosed = true;
      await Promise.all(watchers.map((watcher) => watcher.close()));
    },
  };
}

function isGitFolder(path: string): boolean {
  return /[\\/]\.git$/.test(path);
}

function readChangeTime(path: string): number {
  return existsSync(path) ? statSync(path).ctimeMs : 0;
}
