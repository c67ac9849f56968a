import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/schema.ts';
import { findPathError } from '../../config/values.ts';
import { classifyContentFile } from '../../content/files/roles.ts';
import { stripIndexSuffix } from '../../model/aliases.ts';
import type { Problems } from '../../model/problem.ts';
import { getQuoteMarks } from '../../tfm/typography/quote-marks.ts';
import { filterValidSettings, mergeSettings } from '../convert/config.ts';
import type { OldFileRole, OldSiteSettings, SiteGenerator } from '../generators/generator.ts';
import type { PublishInfo } from '../generators/publish-info.ts';
import { joinAddress, toFolderPrefix } from '../generators/url-patterns.ts';
import { type OldDocument, readDocument } from '../source/document.ts';
import { createGitIgnoredMatcher } from '../source/git-ignored-files.ts';
import { toText } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { placeEntries, placeSearchPlugin } from './displaced-pages.ts';
import { type ImportEntry, isHidden, isListed, resolveListKey } from './entry.ts';
import { createDestinationFinder } from './file-destinations.ts';
import { buildHostRedirects } from './host-redirects.ts';
import { buildListRedirects } from './list-redirects.ts';
import { createReservedAddressMatcher } from './reserved-addresses.ts';

export interface ImportPlan {
  /** The posts and pages to convert. */
  entries: ImportEntry[];
  /** The old home page, if its text is to be the author's bio. */
  home?: ImportEntry;
  settings: OldSiteSettings;
  /** The address of the old search page, if the search plugin replaces one. */
  searchAddress?: string;
  /** The files to copy, each from a path in the old site to a path in the new one. */
  copies: [from: string, to: string][];
  /** The redirect pages and other rendered files to write, each with its path in the new site. */
  redirects: [file: string, html: string][];
}

/** The files of the old site, the one that is being imported, sorted by what the import does with them. */
interface Inventory {
  entries: ImportEntry[];
  /** The files that are not documents and are to be copied, by their paths. */
  otherFiles: Map<string, OldFileRole>;
  /** The names of the files that are withheld (left out with a warning) or could not be read. */
  skippedNames: string[];
}

/** Matches a file at the root that describes the repository and is no part of the site. */
const REPOSITORY_FILE = /^(readme|licen[cs]e|contributing|changelog|code_of_conduct)(\.\w+)?$/i;
const REDIRECTS_FILE = 'public/_redirects';
const IGNORE_FILE = /(^|\/)\.(git|eleventy)ignore$/;

/**
 * Decides what becomes of every file of the old site, and writes nothing. `config` is the config that the new site has,
 * or the defaults. If `keepsConfig` is false, the old site's settings will replace it.
 */
export async function planImport(
  files: OldSiteFiles,
  generator: SiteGenerator,
  { config, keepsConfig }: { config: Pick<Config, 'feeds' | 'filters' | 'plugins'>; keepsConfig: boolean },
  problems: Problems,
): Promise<ImportPlan> {
  const inventory = await takeInventory(files, generator, problems);
  inventory.entries.push(...(await createImpliedSections(inventory.entries, inventory.otherFiles, files, generator)));
  const revised = generator.reviseSite?.(inventory.entries);
  if (revised) inventory.entries = revised.entries;
  const oldSettings = mergeSettings(
    mergeSettings(generator.settings, revised?.settings),
    generator.deriveSettings?.(inventory.entries),
  );
  const { extra = [], ...mainFeeds } = filterValidSettings(oldSettings, problems).feeds ?? {};
  const feeds = keepsConfig ? config.feeds : { ...config.feeds, ...mainFeeds };
  const tags = inventory.entries.filter(isListed).flatMap((post) => resolveListKey(post, 'tags'));
  const isReserved = createReservedAddressMatcher({ ...config, feeds }, tags);
  const placed = placeEntries(inventory.entries, isReserved, problems);
  // The config that `init` writes has search, which stays on.
  const hasSearch = !keepsConfig && config.plugins.includes('search');
  const { plugins } = mergeSettings(oldSettings, { plugins: hasSearch ? ['search'] : [] });
  const settings = { ...oldSettings, plugins: placeSearchPlugin(plugins, placed) };
  // True stands for the English quotation marks of the old generator, but Tentpost would use each language's own.
  if (settings.typography === true && hasOtherQuoteMarks(settings.lang, placed.entries)) settings.typography = 'en';

  const findDestinations = createDestinationFinder(inventory.entries, inventory.skippedNames, generator);
  const oldFeeds = [...Object.values(mainFeeds), ...extra.map(({ path }) => path)];
  const copies: ImportPlan['copies'] = [];
  for (const [path, role] of inventory.otherFiles) {
    for (const destination of findDestinations(role)) {
      const address = /^public(\/.*)/.exec(destination)?.[1];
      if (address && (isReserved(address) || oldFeeds.some((feed) => isFeedAddress(feed, address)))) {
        const cause = `Tentpost makes ${address} itself, so this file is not served there.`;
        problems.warn(
          { file: files.toAbsolutePath(path) },
          cause,
          'To keep it, copy it to public/ under another name.',
        );
      } else copies.push([path, destination]);
    }
  }
  const takenAddresses = new Set(
    [
      ...placed.entries.flatMap((entry) => [entry.address, ...resolveListKey(entry, 'aliases')]),
      ...copies.map(([, path]) => path.replace(/^public/, '')),
    ].map(stripIndexSuffix),
  );
  const isTaken = (address: string): boolean => isReserved(address) || takenAddresses.has(stripIndexSuffix(address));
  const redirects = buildListRedirects(revised?.redirects ?? new Map(), isTaken, settings.lang);
  for (const [address, text] of revised?.files ?? []) {
    if (!isTaken(address) && !findPathError(address)) redirects.push([`public${address}`, text]);
  }
  const ownRulesPath = copies.find(([, path]) => path === REDIRECTS_FILE)?.[0];
  const hostRules = buildHostRedirects(files, problems);
  if (!hostRules) return { ...placed, copies, redirects, settings };
  // Netlify applies the rules of `_redirects` before those of its config.
  const ownRules = ownRulesPath ? `${files.readText(ownRulesPath).trimEnd()}\n` : '';
  redirects.push([REDIRECTS_FILE, ownRules + hostRules]);
  return { ...placed, copies: copies.filter(([, path]) => path !== REDIRECTS_FILE), redirects, settings };
}

/** Returns whether Tentpost would give the site, or any of its documents, other quotation marks than English ones. */
function hasOtherQuoteMarks(siteLang: string | undefined, entries: ImportEntry[]): boolean {
  const tags = new Set([
    siteLang,
    ...entries.map(({ changes, document }) => toText(changes.lang ?? document.data.lang)),
  ]);
  return tags.values().some((tag) => tag && !isDeepStrictEqual(getQuoteMarks(tag), getQuoteMarks('en')));
}

/** Returns whether an address is that of a feed, in whose path `:slug` stands for any one name. */
function isFeedAddress(feedPath: unknown, address: string): boolean {
  const [names, actual] = [String(feedPath).split('/'), address.split('/')];
  return names.length === actual.length && names.every((name, index) => name === ':slug' || name === actual[index]);
}

async function takeInventory(files: OldSiteFiles, generator: SiteGenerator, problems: Problems): Promise<Inventory> {
  const inventory: Inventory = { entries: [], otherFiles: new Map(), skippedNames: [] };
  const isGitIgnored = await createGitIgnoredMatcher(files);
  for (const path of files.paths) {
    const file = files.toAbsolutePath(path);
    let role: OldFileRole | undefined;
    try {
      // With front matter, a file such as `changelog.md` is a page of the site.
      const isRepositoryFile =
        REPOSITORY_FILE.test(path) && (/^readme/i.test(path) || !files.startsWithFrontMatter(path));
      role = isRepositoryFile || IGNORE_FILE.test(path) ? undefined : generator.classifyFile(path);
      if (role && role.kind !== 'withheld' && isGitIgnored(path)) role = withholdGitIgnored(role.name);
      if (role?.kind === 'document') {
        inventory.entries.push(
          await createEntry(readDocument(files, path, role.name, generator.readSource?.(path)), generator),
        );
      } else if (role?.kind === 'withheld') {
        problems.warn(role.warnPerFile ? { file } : {}, role.cause, role.fix);
        inventory.skippedNames.push(role.name);
      } else if (role) inventory.otherFiles.set(path, role);
    } catch (error) {
      problems.record(error, { file });
      if (role) inventory.skippedNames.push(role.name);
    }
  }
  // `skippedPaths` are the files and folders that were passed over for their names, such as `.htaccess`.
  for (const path of files.skippedPaths.filter((hidden) => generator.classifyFile(hidden)?.kind === 'static')) {
    const cause = 'The old site served this, but it may hold secrets or rules for the old host, so it is left out.';
    problems.warn({ file: files.toAbsolutePath(path) }, cause, 'If the site needs it, copy it to public/.');
  }
  return inventory;
}

function withholdGitIgnored(name: string): OldFileRole {
  const cause = "The old site's git ignores this file, so it may never have been published, and is left out.";
  const fix = "If the old site showed it, take it out of that site's .gitignore and import again.";
  return { kind: 'withheld', name, warnPerFile: true, cause, fix };
}

async function createEntry(document: OldDocument, generator: SiteGenerator): Promise<ImportEntry> {
  const publishInfo = await generator.resolvePublishInfo(document);
  return { ...publishInfo, document, target: chooseTargetPath(document, publishInfo) };
}

/**
 * Creates an entry for each section page that the old generator served without an `_index.md`, unless another page or
 * file has its address or path.
 */
async function createImpliedSections(
  entries: ImportEntry[],
  otherFiles: Map<string, OldFileRole>,
  files: OldSiteFiles,
  generator: SiteGenerator,
): Promise<ImportEntry[]> {
  const taken = new Set([
    ...entries.flatMap(({ address, target }) => [address, target]),
    ...otherFiles.values().map(({ name }) => joinAddress(name)),
  ]);
  const sections: ImportEntry[] = [];
  for (const entry of entries.filter((other) => !isHidden(other))) {
    const name = generator.findImpliedSectionIndex?.(entry);
    if (!name) continue;
    // The content folder is what remains of a document's path without its `name`, its path within that folder.
    const depth = entry.document.name.split('/').length;
    const contentDir = toFolderPrefix(entry.document.path.split('/').slice(0, -depth).join('/'));
    const emptySource = '';
    const section = await createEntry(readDocument(files, contentDir + name, name, emptySource), generator);
    if (taken.has(section.address) || taken.has(section.target)) continue;
    taken.add(section.target);
    sections.push(section);
  }
  return sections;
}

/** Returns a document's path under the new `content/`. HTML documents become `.md` files too. */
function chooseTargetPath({ name }: OldDocument, { kind, address }: PublishInfo): string {
  // A `list` is the text above a generated list, which the build reads from `_index.md` at the list's address.
  if (kind === 'list') return joinAddress(address, '_index.md').slice('/'.length);
  const markdown = name.replace(/\.(?!md$|markdown$)\w+$/i, '.md');
  if (kind === 'post') return classifyContentFile(markdown) === 'post' ? markdown : `posts/${markdown}`;
  // An old `pages/` or `_pages/` folder is not repeated, and a section's `_index.md` becomes `index.md`.
  return `pages/${markdown.replace(/^_?pages\//, '').replace(/(^|\/)_index\./, '$1index.')}`;
}
