import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONFIG_FILE, loadConfig } from '../config/load.ts';
import { assertFileNotLfsPointer } from '../media/lfs.ts';
import { copyWithoutLocation } from '../media/location.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { isWithin, resolveRealPath } from '../storage/local-paths.ts';
import { filterValidSettings, formatConfigFile, listMissingConfigLines } from './convert/config.ts';
import { createEntryConverter } from './convert/convert-entry.ts';
import { detectGenerator } from './generators/detect.ts';
import { OldSiteLinks } from './plan/internal-links.ts';
import { inferPermalinkPattern } from './plan/permalinks.ts';
import { planImport } from './plan/plan-import.ts';
import { buildTagRedirects } from './plan/tag-redirects.ts';
import { OldSiteFiles } from './source/old-site-files.ts';

export interface ImportOptions {
  /** The root folder of the old site, the one to import, or a folder of its posts. */
  source: string;
  /** The new site's root folder. */
  root: string;
  /** The value of `--permalink`: the pattern of the old posts' addresses, which overrides the old config's. */
  permalink?: string;
}

export interface ImportResult {
  /** The name of the generator that built the old site. */
  tool: string;
  /** How many files of each kind were written, and how many were skipped (`kept`) because they already existed. */
  counts: Record<'post' | 'page' | 'file' | 'kept', number>;
  /** The lines that the user should add to a config that already existed, which the import never changes. */
  missingConfigLines: string[];
}

/**
 * Imports a Jekyll, Hugo, Eleventy or Zola site: converts its posts and pages, copies its other files, and writes
 * redirects and a config. Never overwrites a file or changes the source. An error in one file is recorded in `problems`
 * and does not stop the rest.
 */
export async function importSite(
  { source, root, permalink }: ImportOptions,
  problems: Problems,
): Promise<ImportResult> {
  const files = new OldSiteFiles(resolveSourceDir(source, root), problems);
  const generator = detectGenerator({ files, permalink, problems });
  const hasConfig = existsSync(join(root, CONFIG_FILE));
  const config = await loadConfig(root, problems);
  const feeds = hasConfig
    ? config.feeds
    : { ...config.feeds, ...filterValidSettings(generator.settings, problems).feeds };
  const { entries, copies } = await planImport(files, generator, { ...config, feeds }, problems);
  if (entries.length === 0) {
    throw new UserError(
      `No post or page could be read in ${source}.`,
      "Name the old site's root, or its folder of posts.",
    );
  }

  const settings = filterValidSettings(
    { ...generator.settings, permalink: permalink ?? inferPermalinkPattern(entries) },
    problems,
  );
  const pattern = hasConfig ? config.permalink : (settings.permalink ?? config.permalink);
  const siteUrl = settings.url ?? config.url;
  if (!siteUrl) {
    const cause = "The old site's URL is not known, so no `guid` is pinned, and feed readers may show posts again.";
    problems.warn({}, cause, `Set \`url\` in ${CONFIG_FILE}, delete the imported posts, and import again.`);
  }

  const counts = { post: 0, page: 0, file: 0, kept: 0 };
  const links = new OldSiteLinks(entries, siteUrl);
  const convertEntry = createEntryConverter({ generator, entries, links, pattern, siteUrl, problems });
  for (const entry of entries) {
    const { file } = entry.document;
    try {
      const path = `content/${entry.target}`;
      const text = convertEntry(entry);
      const isNew = await createIfAbsent(join(root, path), (to) => writeFileSync(to, text, { flag: 'wx' }));
      const countedAs = entry.kind === 'post' ? 'post' : 'page';
      counts[isNew ? countedAs : 'kept']++;
      if (!isNew && readFileSync(join(root, path), 'utf8') !== text) warnAboutConflict(file, path, problems);
    } catch (error) {
      problems.record(error, { file });
    }
  }
  for (const [from, path] of copies) {
    const file = files.toAbsolutePath(from);
    try {
      // A Git LFS pointer is not copied, because its copy would stop a second import from copying the real file.
      await assertFileNotLfsPointer(file);
      const isNew = await createIfAbsent(join(root, path), (to) => copyWithoutLocation(file, to));
      counts[isNew ? 'file' : 'kept']++;
      // Only sizes are compared, because erasing a GPS location changes a file's bytes but not its length.
      if (!isNew && statSync(join(root, path)).size !== statSync(file).size) warnAboutConflict(file, path, problems);
    } catch (error) {
      problems.record(error, { file });
    }
  }
  for (const [path, html] of buildTagRedirects(entries, generator, links)) {
    try {
      const isNew = await createIfAbsent(join(root, path), (to) => writeFileSync(to, html, { flag: 'wx' }));
      counts[isNew ? 'file' : 'kept']++;
    } catch (error) {
      problems.record(error, { file: path });
    }
  }
  await createIfAbsent(join(root, CONFIG_FILE), (to) => writeFileSync(to, formatConfigFile(settings), { flag: 'wx' }));
  return {
    tool: generator.name,
    counts,
    missingConfigLines: hasConfig ? listMissingConfigLines(config, settings) : [],
  };
}

/** Returns the source folder's real path. Throws if it is not a folder, or overlaps the new content/ or public/. */
function resolveSourceDir(source: string, root: string): string {
  if (!statSync(source, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UserError(`${source} is not a folder.`, "Name the old site's root, or its folder of posts.");
  }
  const real = realpathSync(source);
  const outputDirs = ['content', 'public'].map((name) => resolveRealPath(join(root, name)));
  if (outputDirs.some((folder) => isWithin(real, folder) || isWithin(folder, real))) {
    throw new UserError('The new site would be written into the old one.', 'Give --root a folder outside the source.');
  }
  return real;
}

/** Calls `write` and returns true, or does nothing and returns false if something already exists at that path. */
async function createIfAbsent(file: string, write: (file: string) => void | Promise<void>): Promise<boolean> {
  if (lstatSync(file, { throwIfNoEntry: false })) return false;
  mkdirSync(dirname(file), { recursive: true });
  await write(file);
  return true;
}

function warnAboutConflict(file: string, path: string, problems: Problems): void {
  const cause = `${path} is already there and differs, so it is kept.`;
  problems.warn({ file }, cause, 'To take this file instead, move that one away and import again.');
}
