import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONFIG_FILE, loadConfig } from '../config/load.ts';
import { refuseLfsPointerAt } from '../media/lfs.ts';
import { copyWithoutLocation } from '../media/location.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { isWithin, realPlace } from '../storage/places.ts';
import { commonPattern } from './addresses.ts';
import { detect } from './detect.ts';
import { OldFiles } from './old-files.ts';
import { OldLinks } from './old-links.ts';
import { redirectsOfLists } from './old-lists.ts';
import { configText, missingFrom, usable } from './settings.ts';
import { survey } from './survey.ts';
import { translator } from './translate.ts';

export interface ImportOptions {
  /** The old site's root folder, or a folder of its posts. */
  source: string;
  /** The new site's root folder. */
  root: string;
  /** The value of `--permalink`: the pattern of the old posts' addresses, which overrides the old config's. */
  permalink?: string;
}

export interface Imported {
  /** The name of the generator that built the old site. */
  tool: string;
  /** How many files of each kind were written, and how many were skipped (`kept`) because they already existed. */
  counts: Record<'post' | 'page' | 'file' | 'kept', number>;
  /** The lines that the user should add to a config that already existed, which the import never changes. */
  toAdd: string[];
}

/**
 * Imports a Jekyll, Hugo, Eleventy or Zola site: converts its posts and pages, copies its other files, and writes
 * redirects and a config. Never overwrites a file or changes the source. An error in one file is recorded in `problems`
 * and does not stop the rest.
 */
export async function importSite({ source, root, permalink }: ImportOptions, problems: Problems): Promise<Imported> {
  const files = new OldFiles(checkedSource(source, root), problems);
  const tool = detect({ files, permalink, problems });
  const hasConfig = existsSync(join(root, CONFIG_FILE));
  const config = await loadConfig(root, problems);
  const feeds = hasConfig ? config.feeds : { ...config.feeds, ...usable(tool.settings, problems).feeds };
  const { entries, copies } = await survey(files, tool, { ...config, feeds }, problems);
  if (entries.length === 0) {
    throw new Fault(`No post or page could be read in ${source}.`, "Name the old site's root, or its folder of posts.");
  }

  const wanted = usable({ ...tool.settings, permalink: permalink ?? commonPattern(entries) }, problems);
  const pattern = hasConfig ? config.permalink : (wanted.permalink ?? config.permalink);
  const siteUrl = wanted.url ?? config.url;
  if (!siteUrl) {
    const cause = "The old site's URL is not known, so no `guid` is pinned, and feed readers may show posts again.";
    problems.warn({}, cause, `Set \`url\` in ${CONFIG_FILE}, delete the imported posts, and import again.`);
  }

  const counts = { post: 0, page: 0, file: 0, kept: 0 };
  const links = new OldLinks(entries, siteUrl);
  const translate = translator({ tool, entries, links, pattern, siteUrl, problems });
  for (const entry of entries) {
    const { file } = entry.document;
    try {
      const [path, text] = [`content/${entry.target}`, translate(entry)];
      const isNew = await create(join(root, path), (to) => writeFileSync(to, text, { flag: 'wx' }));
      counts[isNew ? (entry.kind === 'post' ? 'post' : 'page') : 'kept']++;
      if (!isNew && readFileSync(join(root, path), 'utf8') !== text) warnOfOther(file, path, problems);
    } catch (caught) {
      problems.record(caught, { file });
    }
  }
  for (const [from, path] of copies) {
    const file = files.onDisk(from);
    try {
      // A Git LFS pointer is not copied, because its copy would stop a second import from copying the real file.
      await refuseLfsPointerAt(file);
      const isNew = await create(join(root, path), (to) => copyWithoutLocation(file, to));
      counts[isNew ? 'file' : 'kept']++;
      // Only sizes are compared, because erasing a location changes a file's bytes but not its length.
      if (!isNew && statSync(join(root, path)).size !== statSync(file).size) warnOfOther(file, path, problems);
    } catch (caught) {
      problems.record(caught, { file });
    }
  }
  for (const [path, html] of redirectsOfLists(entries, tool, links)) {
    try {
      const isNew = await create(join(root, path), (to) => writeFileSync(to, html, { flag: 'wx' }));
      counts[isNew ? 'file' : 'kept']++;
    } catch (caught) {
      problems.record(caught, { file: path });
    }
  }
  await create(join(root, CONFIG_FILE), (to) => writeFileSync(to, configText(wanted), { flag: 'wx' }));
  return { tool: tool.name, counts, toAdd: hasConfig ? missingFrom(config, wanted) : [] };
}

/** Returns the source folder's real path. Throws if it is not a folder, or overlaps the new content/ or public/. */
function checkedSource(source: string, root: string): string {
  if (!statSync(source, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Fault(`${source} is not a folder.`, "Name the old site's root, or its folder of posts.");
  }
  const real = realpathSync(source);
  const written = ['content', 'public'].map((name) => realPlace(join(root, name)));
  if (written.some((folder) => isWithin(real, folder) || isWithin(folder, real))) {
    throw new Fault('The new site would be written into the old one.', 'Give --root a folder outside the source.');
  }
  return real;
}

/** Calls `write` and returns true, or does nothing and returns false if something already exists at that path. */
async function create(file: string, write: (file: string) => void | Promise<void>): Promise<boolean> {
  if (lstatSync(file, { throwIfNoEntry: false })) return false;
  mkdirSync(dirname(file), { recursive: true });
  await write(file);
  return true;
}

function warnOfOther(file: string, path: string, problems: Problems): void {
  const cause = `${path} is already there and differs, so it is kept.`;
  problems.warn({ file }, cause, 'To take this file instead, move that one away and import again.');
}
