// Decides each imported post's and page's file and address, so that none collides with another, with what the site
// already has, or with a page that Tentpost generates.

import { globSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { toFileStem } from '../../../authoring/post-file.ts';
import { findPathError } from '../../../config/values.ts';
import { stripIndexSuffix } from '../../../model/aliases.ts';
import { digestOf } from '../../../model/digest.ts';
import { decodePath } from '../../../model/paths.ts';
import type { Problems } from '../../../model/problem.ts';
import type { ExportedEntry } from '../export.ts';

export interface Placement {
  /** The `id` of the front matter, by which a later run knows the file even after it has been moved. */
  id: string;
  /** The Markdown file's path from the site's root. */
  file: string;
  /** Whether an earlier run wrote the file. */
  isImported: boolean;
  isDraft: boolean;
  /** The site path. A draft gets one too, so that a preview finds no two posts at one address. */
  address: string;
  aliases: string[];
  /** The feed id, unless an earlier entry has the same. */
  guid?: string;
}

interface PlacementOptions {
  root: string;
  idPrefix: string;
  oldSiteUrl: string;
  isReserved(address: string): boolean;
  problems: Problems;
}

export function placeEntries(entries: ExportedEntry[], options: PlacementOptions): Map<ExportedEntry, Placement> {
  const { idPrefix, oldSiteUrl, isReserved, problems } = options;
  const idOf = (entry: ExportedEntry): string => `${idPrefix}-${entry.id}`;
  const { filesById, takenFiles, siteAddresses } = scanSite(options.root, new Set(entries.map(idOf)));
  const takenAddresses = new Set(siteAddresses);
  const takenGuids = new Set<string | undefined>();
  const isFree = (address: string): boolean => !takenAddresses.has(toAddressKey(address)) && !isReserved(address);
  const placements = new Map<ExportedEntry, Placement>();

  // Published entries choose first, so that a draft never displaces one.
  for (const entry of entries.toSorted((a, b) => Number(isHidden(a)) - Number(isHidden(b)))) {
    const id = idOf(entry);
    const stem = toFileStem(entry.slug ?? entry.title ?? '') || toFileStem(entry.id) || digestOf(id);
    const oldAddress = toSitePath(entry.url, oldSiteUrl);
    const day = entry.date ? `${entry.date.slice(0, 'YYYY-MM-DD'.length)}-` : '';
    const base =
      entry.kind === 'page'
        ? `content/pages/${stem.replace(/^index$/, 'home')}`
        : `content/posts/${day}${day ? stem : `post-${stem}`}`;
    // A post with files of its own is a folder that holds them.
    const ending = entry.attachments?.length ? '/index.md' : '.md';
    const file =
      filesById.get(id) ??
      findFreeName(
        (suffix) => base + suffix + ending,
        (name) => !takenFiles.has(name.toLowerCase()),
      );
    const fallback = entry.kind === 'page' ? `/${stem}` : `/posts/${stem}`;
    const address =
      oldAddress && isFree(oldAddress) ? oldAddress : findFreeName((suffix) => `${fallback}${suffix}/`, isFree);
    // An entry is displaced if a file of the site that is not from this export already has its old address.
    const isDisplaced = oldAddress !== undefined && siteAddresses.has(toAddressKey(oldAddress));

    if (!isHidden(entry) && !filesById.has(id)) {
      if (isDisplaced) {
        problems.warn(
          { file },
          'The site already has a page at the old address, so this one is a draft at another.',
          `To publish it, delete the other page, remove \`draft\` and set \`permalink: ${oldAddress}\`.`,
        );
      } else if (oldAddress && address !== oldAddress) {
        problems.warn(
          { file },
          'The old address is taken by another post or by a page of Tentpost, so it has a new one.',
          `Check the links to ${oldAddress}.`,
        );
      } else if (entry.url && !oldAddress) {
        problems.warn(
          { file },
          'The old address is one that a static site cannot serve, such as ?p=12, so it has a new one.',
          'If your host can, redirect the old address to its `permalink`.',
        );
      }
    }
    const guid = takenGuids.has(entry.guid) ? undefined : entry.guid;
    placements.set(entry, {
      id,
      file,
      isImported: filesById.has(id),
      isDraft: isHidden(entry) || isDisplaced,
      address,
      aliases: [],
      guid,
    });
    takenFiles.add(file.toLowerCase());
    takenAddresses.add(toAddressKey(address));
    takenGuids.add(guid);
  }

  for (const [entry, { aliases }] of placements) {
    for (const alias of entry.aliases?.flatMap((url) => toSitePath(url, oldSiteUrl) ?? []) ?? []) {
      if (isFree(alias)) aliases.push(alias);
      takenAddresses.add(toAddressKey(alias));
    }
  }
  return placements;
}

/** A scheduled post whose time has passed stays a draft, since the export does not show that it was ever published. */
function isHidden({ status, restriction, date, kind }: ExportedEntry): boolean {
  const isStillScheduled = kind === 'post' && Date.parse(date ?? '') > Date.now();
  return restriction !== undefined || status === 'draft' || (status === 'scheduled' && !isStillScheduled);
}

/** Returns the site path of an old address, or undefined if a static site cannot have that address. */
export function toSitePath(oldUrl: string | undefined, oldSiteUrl: string): string | undefined {
  const url = oldUrl ? URL.parse(oldUrl, oldSiteUrl) : null;
  if (!url || url.search) return undefined;
  const basePath = new URL(oldSiteUrl).pathname;
  const pathname = url.pathname.startsWith(basePath) ? url.pathname.slice(basePath.length - '/'.length) : url.pathname;
  const path = decodePath(pathname).normalize('NFC').replace(/\/+/g, '/');
  if (findPathError(path) || /[?#%:]/.test(path)) return undefined;
  return /(\/|\.html?)$/i.test(path) ? path : `${path}/`;
}

/** Returns what two addresses share if the build takes them for the same. */
export function toAddressKey(address: string): string {
  return stripIndexSuffix(address).toLowerCase();
}

/** Tries a name without a suffix, and then with `-2`, `-3` and so on. */
function findFreeName(buildName: (suffix: string) => string, isFree: (name: string) => boolean): string {
  for (let number = 1; ; number++) {
    const name = buildName(number === 1 ? '' : `-${number}`);
    if (isFree(name)) return name;
  }
}

/** Finds the files that an earlier run wrote, and the names and addresses that the site's other files have. */
function scanSite(
  root: string,
  importedIds: Set<string>,
): { filesById: Map<string, string>; takenFiles: Set<string>; siteAddresses: Set<string> } {
  const filesById = new Map<string, string>();
  const takenFiles = new Set<string>();
  const siteAddresses = new Set<string>();
  for (const found of globSync('content/**/*.{md,markdown}', { cwd: root })) {
    const file = found.replaceAll(sep, '/');
    const text = readFileSync(join(root, file), 'utf8');
    // The value is cloned, because a string that is cut from a text keeps all of that text in memory.
    const readKey = (key: string): string | undefined =>
      structuredClone(new RegExp(`^${key}: *["']?([^"'\r\n]+)`, 'm').exec(text)?.[1]);
    const id = readKey('id');
    const address = readKey('permalink') ?? /^content\/pages(\/.*?)(\/index)?\.\w+$/.exec(file)?.[1];
    takenFiles.add(file.toLowerCase());
    if (id && importedIds.has(id)) filesById.set(id, file);
    else if (address) siteAddresses.add(toAddressKey(address));
  }
  return { filesById, takenFiles, siteAddresses };
}
