// Tells which platform made an export, by what its files hold. A platform's reader is loaded only when it is needed.

import { statSync } from 'node:fs';
import type { PlatformExport, ReaderContext } from './export.ts';
import { ExportFolder } from './files/export-folder.ts';

type ExportReader = (paths: string[], context: ReaderContext) => PlatformExport | Promise<PlatformExport>;

interface Platform {
  /** Lists the files that the reader starts from. The list is empty if the export is not this platform's. */
  findFiles(folder: ExportFolder): string[];
  loadReader(): Promise<ExportReader>;
}

/**
 * Each pattern is tried on the first bytes of a file, before which a byte-order mark may stand. WordPress's format,
 * WXR, is RSS that declares WordPress's namespace. Ghost's is JSON that starts with `db`, `meta` or `data`.
 */
const WXR_START = /^(?!\W*\{).*<rss\b.*wordpress\.org\/export\//s;
const GHOST_START = /^[^<{]*\{\s*"(db"\s*:\s*\[|(meta|data)"\s*:\s*\{.*"(exported_on|posts)")/s;
const MEDIUM_STORY_START = /<section[^>]* data-field="body"/;

const PLATFORMS: Platform[] = [
  {
    findFiles: (folder) => folder.list(/(^|\/)outbox\.json$/).slice(0, 1),
    loadReader: async () => (await import('./platforms/mastodon.ts')).readMastodonExport,
  },
  {
    findFiles: (folder) => folder.list(/(^|\/)posts\.csv$/i).filter((path) => /post_id/i.test(folder.peek(path))),
    loadReader: async () => (await import('./platforms/substack.ts')).readSubstackExport,
  },
  {
    findFiles(folder) {
      // The candidates are the HTML files at the top of the export, and those directly in a `posts/` folder.
      const paths = folder.list(/(^|(^|\/)posts\/)[^/]+\.html$/i);
      const isStory = (path: string): boolean => MEDIUM_STORY_START.test(folder.peek(path));
      // Every file in `posts/` is a story, so one that is cut off is reported rather than passed over.
      return paths.some(isStory) ? paths.filter((path) => path.includes('posts/') || isStory(path)) : [];
    },
    loadReader: async () => (await import('./platforms/medium.ts')).readMediumExport,
  },
  {
    findFiles: (folder) => folder.list(/^[^/]*$|\.json$/i).filter((path) => GHOST_START.test(folder.peek(path))),
    loadReader: async () => (await import('./platforms/ghost.ts')).readGhostExport,
  },
  {
    findFiles: (folder) => folder.list(/^[^/]*$|\.(xml|wxr)$/i).filter((path) => WXR_START.test(folder.peek(path))),
    loadReader: async () => (await import('./platforms/wordpress/wordpress.ts')).readWordPressExport,
  },
];

/** Matches the files that show a folder to be the source of a static site, in which an old export may lie about. */
const STATIC_SITE_FILE =
  /^(_config\.ya?ml|(hugo|config)\.(toml|ya?ml)|package\.json)$|(?<!readme|license)\.(md|markdown)$/i;
/** The files by which an export is recognized lie at most this deep, as in `export/posts/story.html`. */
const DETECTION_DEPTH = 3;

/** Returns whether a path is a platform's export, as any file is taken to be, rather than the folder of a static site. */
export function isPlatformExport(source: string): boolean {
  const stats = statSync(source, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats !== undefined;
  const folder = new ExportFolder(source, DETECTION_DEPTH);
  return folder.list(STATIC_SITE_FILE).length === 0 && PLATFORMS.some(({ findFiles }) => findFiles(folder).length > 0);
}

/** Reads an export, or returns undefined if no platform's files are in it. */
export async function readExport(context: ReaderContext): Promise<PlatformExport | undefined> {
  for (const { findFiles, loadReader } of PLATFORMS) {
    const paths = findFiles(context.folder);
    if (paths.length > 0) return (await loadReader())(paths, context);
  }
  return undefined;
}
