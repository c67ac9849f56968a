import { posix } from 'node:path';
import type { MediaLibrary } from '../media/library.ts';
import type { Image, MediaFile } from '../model/media.ts';
import { decodePath } from '../model/paths.ts';
import { asFault, type Place, type Problems } from '../model/problem.ts';
import type { Folder } from './folder.ts';
import { isMarkdown } from './roles.ts';

/** A file that a post names. */
export interface Found {
  folder: 'content' | 'public';
  /** Within its folder. */
  path: string;
  onDisk: string;
}

/** Finds the files that posts name, and remembers which were asked for: those alone are published. */
export class SiteFiles {
  readonly content: Folder;
  readonly public: Folder;
  /** The media to publish, by site path. */
  readonly published = new Map<string, MediaFile>();
  readonly #library: MediaLibrary;
  readonly #problems: Problems;

  constructor(content: Folder, publicFolder: Folder, library: MediaLibrary, problems: Problems) {
    this.content = content;
    this.public = publicFolder;
    this.#library = library;
    this.#problems = problems;
  }

  /** `from` is the path under `content/` of the file that does the naming. A leading slash starts at either folder. */
  find(from: string, name: string): Found | undefined {
    for (const spelling of new Set([name, decodePath(name)])) {
      const path = spelling.normalize('NFC');
      const starts = path.startsWith('/') ? ['public', 'content', '.'] : [posix.dirname(`content/${from}`)];
      for (const start of starts) {
        const found = this.#at(posix.join(start, path));
        if (found) return found;
      }
    }
    return undefined;
  }

  /** Undefined, with an error reported, if the file is no picture that can be read. */
  async image(found: Found, place: Place): Promise<Image | undefined> {
    const image = await this.#attempt(found, place, () => this.#library.image(found.onDisk));
    for (const file of image?.renditions ?? []) this.published.set(file.path, file);
    return image;
  }

  /** Publishes a file as it is, but for its location. */
  async file(found: Found, place: Place): Promise<{ file: MediaFile; digest: string } | undefined> {
    const result = await this.#attempt(found, place, () => this.#library.file(found.onDisk));
    if (!result) return undefined;
    const { digest, ...file } = result;
    this.published.set(file.path, file);
    return { file, digest };
  }

  #at(fromRoot: string): Found | undefined {
    const [folder, ...rest] = fromRoot.split('/');
    if (folder !== 'content' && folder !== 'public') return undefined;
    const path = rest.join('/');
    const onDisk = this[folder].get(path);
    // Markdown under content/ is published as a page or not at all: it may be a draft.
    return onDisk && !(folder === 'content' && isMarkdown(path)) ? { folder, path, onDisk } : undefined;
  }

  async #attempt<Result>(found: Found, place: Place, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (caught) {
      const { message, fix } = asFault(caught);
      this.#problems.error(place, `${found.folder}/${found.path}: ${message}`, fix);
      return undefined;
    }
  }
}
