import type { Config } from '../config/schema.ts';
import { roleOf } from '../content/roles.ts';
import type { Problems } from '../model/problem.ts';
import { type OldDocument, readDocument } from './document.ts';
import { asBuilt, type Entry, isHidden, isListed } from './entry.ts';
import type { OldFiles } from './old-files.ts';
import { ownAddresses } from './own-addresses.ts';
import { addressOf } from './placeholders.ts';
import { placeFinder } from './places.ts';
import type { Publication, Role, Tool } from './tool.ts';

export interface Survey {
  /** The posts and pages to convert. */
  entries: Entry[];
  /** The files to copy, each from a path in the old site to a path in the new one. */
  copies: [from: string, to: string][];
}

/** The old site's files, sorted by what the import does with them. */
interface Inventory {
  entries: Entry[];
  /** The files that are not documents and are to be copied, by their paths. */
  others: Map<string, Role>;
  /** The names of the files that are withheld or could not be read. */
  unread: string[];
}

const ABOUT_THE_REPOSITORY = /^(readme|licen[cs]e|contributing|changelog|code_of_conduct)(\.\w+)?$/i;
const IGNORE_LIST = /(^|\/)\.(git|eleventy)ignore$/;
/** Addresses that Tentpost generates too. A file in `public/` may replace them, but a page may not. */
const NOT_FOR_PAGES = /^\/(404(\.html|\/)?|search\/?|sitemap\.xml)$/;

/**
 * Decides what becomes of every file of the old site, and writes nothing. A page or file at an address that Tentpost
 * generates itself is left out with a warning. `config` is the config that the new site will have.
 */
export async function survey(
  files: OldFiles,
  tool: Tool,
  config: Pick<Config, 'feeds' | 'filters'>,
  problems: Problems,
): Promise<Survey> {
  const found = await inventoryOf(files, tool, problems);
  const tags = found.entries.filter(isListed).flatMap((post) => asBuilt(post, 'tags'));
  const isOwn = ownAddresses(config, tags);
  const isFree = ({ address }: Entry): boolean => !address || !(isOwn(address) || NOT_FOR_PAGES.test(address));

  for (const { kind, address, document } of found.entries.filter((entry) => !isFree(entry))) {
    if (kind !== 'post' && !document.body.trim()) continue;
    const cause = `Tentpost makes ${address} itself, so this page is left out.`;
    const fix = 'Move any words that you want to keep to content/profile.md or to a page.';
    problems.warn({ file: document.file }, cause, fix);
  }
  const written = found.entries.filter(isFree);
  const implied = await impliedSections(written, found.others, files, tool);

  const placesOf = placeFinder(found.entries, found.unread, tool);
  const oldFeeds = Object.values(tool.settings.feeds ?? {});
  const copies: Survey['copies'] = [];
  for (const [path, role] of found.others) {
    for (const place of placesOf(role)) {
      const address = /^public(\/.*)/.exec(place)?.[1];
      if (address && (isOwn(address) || oldFeeds.includes(address))) {
        const cause = `Tentpost makes ${address} itself, so this file is not served there.`;
        problems.warn({ file: files.onDisk(path) }, cause, 'To keep it, copy it to public/ under another name.');
      } else copies.push([path, place]);
    }
  }
  return { entries: [...written, ...implied.filter(isFree)], copies };
}

async function inventoryOf(files: OldFiles, tool: Tool, problems: Problems): Promise<Inventory> {
  const inventory: Inventory = { entries: [], others: new Map(), unread: [] };
  for (const path of files.paths) {
    const file = files.onDisk(path);
    let role: Role | undefined;
    try {
      role = ABOUT_THE_REPOSITORY.test(path) || IGNORE_LIST.test(path) ? undefined : tool.roleOf(path);
      if (role?.kind === 'document') {
        inventory.entries.push(await entryOf(readDocument(files, path, role.name), tool));
      } else if (role?.kind === 'withheld') {
        problems.warn(role.isAlone ? { file } : {}, role.cause, role.fix);
        inventory.unread.push(role.name);
      } else if (role) inventory.others.set(path, role);
    } catch (caught) {
      problems.record(caught, { file });
      if (role) inventory.unread.push(role.name);
    }
  }
  for (const path of files.passedOver.filter((hidden) => tool.roleOf(hidden)?.kind === 'static')) {
    const cause = 'The old site served this, but it may hold secrets or rules for the old host, so it is left out.';
    problems.warn({ file: files.onDisk(path) }, cause, 'If the site needs it, copy it to public/.');
  }
  return inventory;
}

async function entryOf(document: OldDocument, tool: Tool): Promise<Entry> {
  const publication = await tool.publicationOf(document);
  return { ...publication, document, target: targetOf(document, publication) };
}

/**
 * Creates an entry for each section page that the old generator served without an `_index.md`, unless another page or
 * file has its address or path.
 */
async function impliedSections(
  entries: Entry[],
  others: Map<string, Role>,
  files: OldFiles,
  tool: Tool,
): Promise<Entry[]> {
  const taken = new Set([
    ...entries.flatMap(({ address, target }) => [address, target]),
    ...others.values().map(({ name }) => addressOf(name)),
  ]);
  const sections: Entry[] = [];
  for (const { document: member } of entries.filter((entry) => entry.kind === 'post' && !isHidden(entry))) {
    const name = tool.impliedSection?.(member);
    if (!name) continue;
    const section = await entryOf(
      readDocument(files, member.path.slice(0, -member.name.length) + name, name, ''),
      tool,
    );
    if (taken.has(section.address) || taken.has(section.target)) continue;
    taken.add(section.target);
    sections.push(section);
  }
  return sections;
}

/** Returns a document's path under the new `content/`. HTML documents become `.md` files too. */
function targetOf({ name }: OldDocument, { kind }: Publication): string {
  const markdown = name.replace(/\.(?!md$|markdown$)\w+$/i, '.md');
  if (kind === 'post') return roleOf(markdown) === 'post' ? markdown : `posts/${markdown}`;
  return `pages/${markdown.replace(/^_?pages\//, '').replace(/(^|\/)_index\./, '$1index.')}`;
}
