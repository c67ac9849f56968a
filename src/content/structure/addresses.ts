import { listAliases, stripIndexSuffix } from '../../model/aliases.ts';
import { listListings } from '../../model/listing.ts';
import { listAllPosts, type Site } from '../../model/site.ts';
import { SECTION_PATHS } from '../../theme/views.ts';
import type { FolderIndex } from '../files/scan-folder.ts';

/**
 * What stands at an address: a listed post, a page or a public file; a redirect or something unlisted, which no list
 * may link to; or a list that Tentpost generates.
 */
export type AddressOwner = 'listed' | 'unlisted' | 'generated';

/** The addresses that a site already uses, so that the page of a group or an index can give way to them. */
export class UsedAddresses {
  #owners: Map<string, AddressOwner> | undefined;
  readonly #site: Site;
  readonly #publicFolder: FolderIndex;

  constructor(site: Site, publicFolder: FolderIndex) {
    this.#site = site;
    this.#publicFolder = publicFolder;
  }

  /** Takes the address for a generated page if it is free. Otherwise returns what already stands there. */
  claim(path: string): AddressOwner | undefined {
    // The addresses are collected on first use, since most sites have no group or index.
    this.#owners ??= this.#collectOwners();
    const owner = this.#owners.get(toAddressKey(path));
    if (!owner) this.#owners.set(toAddressKey(path), 'generated');
    return owner;
  }

  #collectOwners(): Map<string, AddressOwner> {
    const site = this.#site;
    const owners = new Map<string, AddressOwner>();
    const add = (path: string, owner: AddressOwner): unknown => owners.set(toAddressKey(path), owner);
    // An alias is a former address that redirects. A later `add` replaces an earlier one at the same address.
    for (const { from } of listAliases(site)) add(from, 'unlisted');
    for (const file of this.#publicFolder.keys()) add(`/${file}`, 'listed');
    for (const { path, unlisted, draft } of [...listAllPosts(site), ...site.pages]) {
      add(path, unlisted || draft ? 'unlisted' : 'listed');
    }
    // The sections are the archive, the photos and the index of tags. A listing is a list of posts, such as a tag's.
    for (const path of Object.values(SECTION_PATHS)) add(path, 'listed');
    for (const { path } of [{ path: '/' }, ...listListings(site)]) add(path, 'generated');
    return owners;
  }
}

/** Gives the same key to all spellings of an address. Case is ignored, as the file systems of macOS and Windows do. */
export function toAddressKey(path: string): string {
  return stripIndexSuffix(path).normalize('NFC').toLowerCase();
}
