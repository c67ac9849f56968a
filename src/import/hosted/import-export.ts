// Imports the export of a hosted platform: WordPress, Ghost, Mastodon, Substack or Medium. The export is unpacked and
// read to its end before the first file is written, so a damaged or hostile one leaves the site as it was.

import { rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CONFIG_FILE, loadConfig } from '../../config/load.ts';
import { digestOf } from '../../model/digest.ts';
import { type Problems, UserError } from '../../model/problem.ts';
import { type TempDir, withTempDir } from '../../storage/temp-dir.ts';
import { filterValidSettings, formatConfigFile, listMissingConfigLines } from '../convert/config.ts';
import { createReservedAddressMatcher } from '../plan/reserved-addresses.ts';
import { listUntouchedStarterFiles } from '../starter-files.ts';
import { readExport } from './detect.ts';
import { type PlatformExport, type Restriction, UNKNOWN_SITE_URL } from './export.ts';
import { EXPORT_AGAIN, ExportFolder } from './files/export-folder.ts';
import { detectArchiveFormat, unpackArchive } from './files/unpack.ts';
import { MediaStore } from './write/media-store.ts';
import { createTextFile } from './write/new-files.ts';
import { createLinkMapper } from './write/old-links.ts';
import { type Placement, placeEntries, toAddressKey } from './write/place-entries.ts';
import { buildSettings, buildTermRedirects } from './write/settings.ts';
import { type ExportWriteContext, type WriteOutcome, writeEntry } from './write/write-entry.ts';
import { writeProfile } from './write/write-profile.ts';

export interface ExportImportOptions {
  /** The export: an archive, a single file, or an unpacked folder. */
  source: string;
  /** The new site's root folder. */
  root: string;
  /** The old site's address, ending in a slash. */
  siteUrl?: string;
  /** Writes what the public could not read, as drafts. */
  includesPrivate?: boolean;
  /** The WordPress post types to import beside posts and pages. */
  postTypes?: string[];
  /** Fetches the old site's own media. Without this, nothing is contacted. */
  downloads?: boolean;
  allowsPrivateNetwork?: boolean;
  onProgress?(task: string, done: number, total: number): void;
}

export interface ExportImportResult {
  platform: string;
  /** `file` counts media and redirects, and `remote` the media that the new site still loads from the old host. */
  counts: Record<WriteOutcome | 'comment' | 'file' | 'remote', number>;
  /** How many entries were not written, for each reason. Nothing else is told of them, not even their titles. */
  withheld: Map<Restriction, number>;
  /** The lines that the user should add to a config that already existed, which the import never changes. */
  missingConfigLines: string[];
  /** The unchanged files from `init` that were replaced or removed. */
  starterFiles: string[];
}

/** How many posts may wait for their downloads at once. It bounds memory while keeping the downloads busy. */
const MAX_WAITING_ENTRIES = 8;

export function importExport(options: ExportImportOptions, problems: Problems): Promise<ExportImportResult> {
  const { source, siteUrl, includesPrivate = false, postTypes = [] } = options;
  return withTempDir(async (tempDir) => {
    const folder = await openExport(source, tempDir);
    const exported = await readExport({ folder, siteUrl, includesPrivate, postTypes, problems });
    if (!exported) {
      throw new UserError(
        `${source} is not an export of WordPress, Ghost, Mastodon, Substack or Medium.`,
        'Name the file that the platform gave you. For a static site, name its unpacked folder.',
      );
    }
    if (exported.entries.length === 0) throw new UserError(`${source} has no posts or pages.`, 'Export all content.');
    // The downloader's HTTP client is not even loaded unless it is asked for.
    const downloader = options.downloads
      ? new (await import('./write/download.ts')).Downloader(options.allowsPrivateNetwork ?? false)
      : undefined;
    try {
      const { root, onProgress = () => {} } = options;
      const { site, findHostedMedia } = exported;
      const oldSiteUrl = URL.parse(site.url ?? '')?.href ?? UNKNOWN_SITE_URL;
      const media = new MediaStore({
        root,
        folder,
        tempDir,
        oldSiteUrl,
        findHostedMedia,
        downloader,
        onProgress,
        problems,
      });
      return await writeSite(exported, oldSiteUrl, options, { root, folder, media, problems });
    } finally {
      await downloader?.close();
    }
  });
}

async function openExport(source: string, tempDir: TempDir): Promise<ExportFolder> {
  const stats = statSync(source);
  if (stats.isFile() && stats.size === 0) throw new UserError(`${source} is empty.`, EXPORT_AGAIN);
  const format = stats.isFile() ? detectArchiveFormat(source) : undefined;
  // These files are only the index of an export, whose texts or media lie beside them.
  if (!format)
    return new ExportFolder(/^(outbox\.json|posts\.csv)$/i.test(basename(source)) ? dirname(source) : source);
  const unpacked = tempDir.file('export');
  await unpackArchive(source, format, unpacked);
  return new ExportFolder(unpacked);
}

async function writeSite(
  exported: PlatformExport,
  oldSiteUrl: string,
  { includesPrivate, onProgress }: ExportImportOptions,
  parts: Pick<ExportWriteContext, 'root' | 'folder' | 'media' | 'problems'>,
): Promise<ExportImportResult> {
  const { root, media, problems } = parts;
  const { platform, site, siteKey } = exported;
  const config = await loadConfig(root, problems);
  // The sample files that `tentpost init` wrote make way for the import, unless the owner has edited them.
  const starterFiles = listUntouchedStarterFiles(root);
  for (const path of starterFiles) rmSync(join(root, path));
  const entries = exported.entries.filter(({ restriction }) => includesPrivate || !restriction);
  const withheld = new Map<Restriction, number>();
  for (const { restriction } of includesPrivate ? [] : exported.entries) {
    if (restriction) withheld.set(restriction, (withheld.get(restriction) ?? 0) + 1);
  }

  const tagNames = new Set(
    entries.flatMap(({ tags = [], categories = [] }) => [...tags, ...categories].map(({ name }) => name)),
  );
  const isGenerated = createReservedAddressMatcher(config, [...tagNames]);
  const otherAddresses = [site.feedPath, ...(config.plugins.includes('search') ? ['/search/'] : [])].map(toAddressKey);
  const isReserved = (address: string): boolean =>
    isGenerated(address) || otherAddresses.includes(toAddressKey(address));
  // Each file's `id` starts with this, so that a later run tells this export's files from those of another site.
  const idPrefix = platform.toLowerCase() + (siteKey ? `-${digestOf(siteKey).slice(0, 6)}` : '');
  // A placement is an entry's new file and address. Its `isImported` is true if an earlier run wrote that file.
  const placements = placeEntries(entries, { root, idPrefix, oldSiteUrl, isReserved, problems });
  const mapLink = createLinkMapper(placements, oldSiteUrl, !site.isSharedHost);
  const settings = filterValidSettings(buildSettings(site, placements, mapLink), problems);
  // A config that replaces the one from `init` keeps the features that that one had turned on.
  const starterSettings = starterFiles.includes(CONFIG_FILE) && { typography: true, plugins: ['search' as const] };
  const configText = formatConfigFile({ ...settings, ...starterSettings }, { id: config.id });
  const hasNewConfig = await createTextFile(join(root, CONFIG_FILE), configText);
  const context: ExportWriteContext = {
    ...parts,
    mapLink,
    newSiteUrl: config.url ?? settings.url,
    siteLang: site.lang ?? config.lang,
  };

  // `kept` counts the files that already existed, and `relinked` those of them that now name newly fetched media.
  const counts = { post: 0, page: 0, draft: 0, kept: 0, relinked: 0, comment: 0, file: 0, remote: 0 };
  await writeProfile(exported.profile, !placements.values().some(({ isImported }) => isImported), context);
  const waiting: Promise<void>[] = [];
  let startedCount = 0;
  for await (const body of exported.readBodies((entry) => placements.has(entry))) {
    const placement = placements.get(body.entry) as Placement;
    const writing = writeEntry(body, placement, context).then(
      (outcome) => {
        counts[outcome]++;
        if (!placement.isImported) counts.comment += body.comments?.length ?? 0;
      },
      (error) => problems.record(error, { file: placement.file }),
    );
    if (waiting.push(writing) >= MAX_WAITING_ENTRIES) await waiting.shift();
    onProgress?.('Importing posts', ++startedCount, placements.size);
  }
  await Promise.all(waiting);

  for (const [file, html] of buildTermRedirects(placements, context.siteLang)) {
    if (await createTextFile(join(root, file), html)) counts.file++;
  }
  counts.file += media.writtenCount;
  counts.remote = media.remoteUrls.size;
  const missingConfigLines = hasNewConfig ? [] : listMissingConfigLines(config, settings);
  return { platform, counts, withheld, missingConfigLines, starterFiles };
}
