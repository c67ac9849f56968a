import type { Config } from '../../config/schema.ts';
import { classifyContentFile } from '../../content/files/roles.ts';
import type { Problems } from '../../model/problem.ts';
import type { OldFileRole, PublishInfo, SiteGenerator } from '../generators/generator.ts';
import { joinAddress } from '../generators/url-patterns.ts';
import { type OldDocument, readDocument } from '../source/document.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { type ImportEntry, isHidden, isListed, resolveListKey } from './entry.ts';
import { createDestinationFinder } from './file-destinations.ts';
import { createReservedAddressMatcher } from './reserved-addresses.ts';

export interface ImportPlan {
  /** The posts and pages to convert. */
  entries: ImportEntry[];
  /** The files to copy, each from a path in the old site to a path in the new one. */
  copies: [from: string, to: string][];
}

/** The files of the old site, the one that is being imported, sorted by what the import does with them. */
interface Inventory {
  entries: ImportEntry[];
  /** The files that are not documents and are to be copied, by their paths. */
  otherFiles: Map<string, OldFileRole>;
  /** The names of the files that are withheld (left out with a warning) or could not be read. */
  skippedNames: string[];
}

const REPOSITORY_FILE = /^(readme|licen[cs]e|contributing|changelog|code_of_conduct)(\.\w+)?$/i;
const IGNORE_FILE = /(^|\/)\.(git|eleventy)ignore$/;
/** Addresses that Tentpost generates too. A file in `public/` may replace them, but a page may not. */
const RESERVED_FROM_PAGES = /^\/(404(\.html|\/)?|search\/?|sitemap\.xml)$/;

/**
 * Decides what becomes of every file of the old site, and writes nothing. A page or file at an address that Tentpost
 * generates itself is left out with a warning. `config` is the config that the new site will have.
 */
export async function planImport(
  files: OldSiteFiles,
  generator: SiteGenerator,
  config: Pick<Config, 'feeds' | 'filters'>,
  problems: Problems,
): Promise<ImportPlan> {
  const inventory = await takeInventory(files, generator, problems);
  const tags = inventory.entries.filter(isListed).flatMap((post) => resolveListKey(post, 'tags'));
  const isReserved = createReservedAddressMatcher(config, tags);
  const isFree = ({ address }: ImportEntry): boolean =>
    !address || !(isReserved(address) || RESERVED_FROM_PAGES.test(address));

  for (const { kind, address, document } of inventory.entries.filter((entry) => !isFree(entry))) {
    // A page without a body, such as a home page that only names a layout, loses nothing and needs no warning.
    if (kind !== 'post' && !document.body.trim()) continue;
    const cause = `Tentpost makes ${address} itself, so this page is left out.`;
    const fix = 'Move any words that you want to keep to content/profile.md or to a page.';
    problems.warn({ file: document.file }, cause, fix);
  }
  const freeEntries = inventory.entries.filter(isFree);
  const implied = await createImpliedSections(freeEntries, inventory.otherFiles, files, generator);

  const findDestinations = createDestinationFinder(inventory.entries, inventory.skippedNames, generator);
  const oldFeeds = Object.values(generator.settings.feeds ?? {});
  const copies: ImportPlan['copies'] = [];
  for (const [path, role] of inventory.otherFiles) {
    for (const destination of findDestinations(role)) {
      const address = /^public(\/.*)/.exec(destination)?.[1];
      if (address && (isReserved(address) || oldFeeds.includes(address))) {
        const cause = `Tentpost makes ${address} itself, so this file is not served there.`;
        problems.warn(
          { file: files.toAbsolutePath(path) },
          cause,
          'To keep it, copy it to public/ under another name.',
        );
      } else copies.push([path, destination]);
    }
  }
  return { entries: [...freeEntries, ...implied.filter(isFree)], copies };
}

async function takeInventory(files: OldSiteFiles, generator: SiteGenerator, problems: Problems): Promise<Inventory> {
  const inventory: Inventory = { entries: [], otherFiles: new Map(), skippedNames: [] };
  for (const path of files.paths) {
    const file = files.toAbsolutePath(path);
    let role: OldFileRole | undefined;
    try {
      role = REPOSITORY_FILE.test(path) || IGNORE_FILE.test(path) ? undefined : generator.classifyFile(path);
      if (role?.kind === 'document') {
        inventory.entries.push(await createEntry(readDocument(files, path, role.name), generator));
      } else if (role?.kind === 'withheld') {
        problems.warn(role.warnPerFile ? { file } : {}, role.cause, role.fix);
        inventory.skippedNames.push(role.name);
      } else if (role) inventory.otherFiles.set(path, role);
    } catch (error) {
      problems.record(error, { file });
      if (role) inventory.skippedNames.push(role.name);
    }
  }
  for (const path of files.skippedPaths.filter((hidden) => generator.classifyFile(hidden)?.kind === 'static')) {
    const cause = 'The old site served this, but it may hold secrets or rules for the old host, so it is left out.';
    problems.warn({ file: files.toAbsolutePath(path) }, cause, 'If the site needs it, copy it to public/.');
  }
  return inventory;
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
  for (const { document: post } of entries.filter((entry) => entry.kind === 'post' && !isHidden(entry))) {
    const name = generator.findImpliedSectionIndex?.(post);
    if (!name) continue;
    const contentDir = post.path.slice(0, -post.name.length);
    const emptySource = '';
    const section = await createEntry(readDocument(files, contentDir + name, name, emptySource), generator);
    if (taken.has(section.address) || taken.has(section.target)) continue;
    taken.add(section.target);
    sections.push(section);
  }
  return sections;
}

/** Returns a document's path under the new `content/`. HTML documents become `.md` files too. */
function chooseTargetPath({ name }: OldDocument, { kind }: PublishInfo): string {
  const markdown = name.replace(/\.(?!md$|markdown$)\w+$/i, '.md');
  if (kind === 'post') return classifyContentFile(markdown) === 'post' ? markdown : `posts/${markdown}`;
  // An old `pages/` or `_pages/` folder is not repeated, and a section's `_index.md` becomes `index.md`.
  return `pages/${markdown.replace(/^_?pages\//, '').replace(/(^|\/)_index\./, '$1index.')}`;
}
