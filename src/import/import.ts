import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { editPostText } from '../authoring/edit-post-text.ts';
import { CONFIG_FILE, loadConfig } from '../config/load.ts';
import { PROFILE_PATH } from '../content/files/roles.ts';
import { parseBoolean } from '../content/front-matter/plain-values.ts';
import { splitFrontMatter } from '../content/front-matter/split.ts';
import { assertFileNotLfsPointer } from '../media/lfs.ts';
import { copyWithoutLocation } from '../media/location.ts';
import { encodePath } from '../model/paths.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { renderRedirectPage } from '../model/redirect-page.ts';
import { isWithin, resolveRealPath } from '../storage/local-paths.ts';
import { filterValidSettings, formatConfigFile, listMissingConfigLines } from './convert/config.ts';
import { createEntryConverter } from './convert/convert-entry.ts';
import { formatProfile } from './convert/profile.ts';
import { SHORTCODES_FILE, ShortcodeStubs } from './convert/shortcode-stubs.ts';
import { detectGenerator } from './generators/detect.ts';
import { toSearchPath } from './plan/displaced-pages.ts';
import { OldSiteLinks } from './plan/internal-links.ts';
import { inferPermalinkPattern } from './plan/permalinks.ts';
import { planImport } from './plan/plan-import.ts';
import { buildTagRedirects } from './plan/tag-redirects.ts';
import { OldSiteFiles } from './source/old-site-files.ts';
import { listUntouchedStarterFiles } from './starter-files.ts';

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
  /** The unchanged files from `init` that were replaced or removed. */
  starterFiles: string[];
}

/**
 * Imports the site of another generator: converts its posts and pages, copies its other files, and writes
 * redirects, a profile and a config. Never changes the source, and replaces no file but the unchanged ones from `init`.
 * An error in one file is recorded in `problems` and does not stop the rest.
 */
export async function importSite(
  { source, root, permalink }: ImportOptions,
  problems: Problems,
): Promise<ImportResult> {
  const files = new OldSiteFiles(resolveSourceDir(source, root), problems);
  const generator = detectGenerator({ files, permalink, problems });
  const starterFiles = listUntouchedStarterFiles(root);
  const hasConfig = existsSync(join(root, CONFIG_FILE)) && !starterFiles.includes(CONFIG_FILE);
  const config = await loadConfig(root, problems);
  const plan = await planImport(files, generator, { config, keepsConfig: hasConfig }, problems);
  const { entries, home, copies } = plan;
  if (entries.length === 0) {
    throw new UserError(
      `No post or page could be read in ${source}.`,
      "Name the old site's root, or its folder of posts.",
    );
  }

  const settings = filterValidSettings(
    { ...plan.settings, permalink: permalink ?? inferPermalinkPattern(entries) },
    problems,
  );
  const pattern = hasConfig ? config.permalink : (settings.permalink ?? config.permalink);
  const siteUrl = settings.url ?? config.url;
  if (!siteUrl) {
    const cause = "The old site's URL is not known, so no `guid` is pinned, and feed readers may show posts again.";
    problems.warn({}, cause, `Set \`url\` in ${CONFIG_FILE}, delete the imported posts, and import again.`);
  }

  for (const path of starterFiles) rmSync(join(root, path));
  const counts = { post: 0, page: 0, file: 0, kept: 0 };
  const links = new OldSiteLinks(entries, siteUrl);
  const stubs = new ShortcodeStubs();
  const convertEntry = createEntryConverter({ generator, entries, links, pattern, siteUrl, stubs, copies, problems });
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
  const redirects = [...plan.redirects, ...buildTagRedirects(entries, generator, links)];
  if (plan.searchAddress?.endsWith('.html')) {
    const href = `${encodePath(posix.basename(toSearchPath(plan.searchAddress)))}/`;
    redirects.push([`public${plan.searchAddress}`, renderRedirectPage({ lang: settings.lang ?? 'en', href })]);
  }
  for (const [path, html] of redirects) {
    try {
      const isNew = await createIfAbsent(join(root, path), (to) => writeFileSync(to, html, { flag: 'wx' }));
      counts[isNew ? 'file' : 'kept']++;
    } catch (error) {
      problems.record(error, { file: path });
    }
  }

  /** Writes a file that is made of the whole site, unless the new site has one. */
  async function writeSiteFile(path: string, text: string | undefined): Promise<void> {
    if (!text || (await createIfAbsent(join(root, path), (to) => writeFileSync(to, text, { flag: 'wx' })))) return;
    if (readFileSync(join(root, path), 'utf8') !== text) warnAboutConflict(undefined, path, problems);
  }
  try {
    const homeText = home && convertEntry({ ...home, kind: 'page' });
    const homePage = homeText === undefined ? undefined : splitFrontMatter(homeText);
    // The conversion makes a draft of a text that may have hidden words, and a bio cannot be a draft.
    const isHomeDraft = parseBoolean(homePage?.data.draft) === true;
    if (isHomeDraft)
      await writeSiteFile('content/pages/home.md', editPostText(homeText ?? '', { permalink: '/home/' }));
    const bio = homePage && !isHomeDraft ? homePage.body : generator.author?.bio;
    const copiedPaths = copies.map(([, path]) => path);
    await writeSiteFile(`content/${PROFILE_PATH}`, formatProfile({ ...generator.author, bio }, copiedPaths, siteUrl));
  } catch (error) {
    problems.record(error, { file: home?.document.file });
  }
  const hasShortcodes = !stubs.isEmpty;
  if (hasShortcodes) await writeSiteFile(SHORTCODES_FILE, stubs.formatFile());
  stubs.warnAboutStubs(problems);
  if (!hasConfig) await writeSiteFile(CONFIG_FILE, formatConfigFile(settings, { id: config.id, hasShortcodes }));
  const needsShortcodes = hasShortcodes && !readFileSync(join(root, CONFIG_FILE), 'utf8').includes(SHORTCODES_FILE);
  return {
    tool: generator.name,
    counts,
    missingConfigLines: hasConfig ? listMissingConfigLines(config, settings, needsShortcodes) : [],
    starterFiles,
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

function warnAboutConflict(file: string | undefined, path: string, problems: Problems): void {
  const cause = `${path} is already there and differs, so it is kept.`;
  problems.warn({ file }, cause, 'To take this file instead, move that one away and import again.');
}
