import { posix } from 'node:path';
import { refuseLfsPointerAt } from '../media/lfs.ts';
import type { MediaLibrary } from '../media/library.ts';
import type { Image, MediaFile } from '../model/media.ts';
import { decodePath } from '../model/paths.ts';
import { asFault, type Place, type Problems } from '../model/problem.ts';
import { type Folder, looseName } from './folder.ts';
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
  #byLooseName: Map<string, string[]> | undefined;

  constructor(content: Folder, publicFolder: Folder, library: MediaLibrary, problems: Problems) {
    this.content = content;
    this.public = publicFolder;
    this.#library = library;
    this.#problems = problems;
  }

  /** `from` is the path under `content/` of the file that does the naming. A leading slash starts at either folder. */
  find(from: string, name: string): Found | undefined {
    const paths = [...new Set([name, decodePath(name)])].flatMap((spelling) => {
      const starts = spelling.startsWith('/') ? ['public', 'content', '.'] : [posix.dirname(`content/${from}`)];
      return starts.map((start) => posix.join(start, spelling.normalize('NFC')));
    });
    const exact = paths.map((path) => this.#at(path)).find(Boolean);
    if (exact) return exact;

    const [found, rival] = paths.map((path) => this.#near(path)).find((files) => files.length > 0) ?? [];
    if (!found || !rival) return found;
    const cause = `${name} could be ${found.folder}/${found.path} or ${rival.folder}/${rival.path}.`;
    this.#problems.error({ file: `content/${from}` }, cause, 'Spell it exactly as its file is spelled.');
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

  #near(fromRoot: string): Found[] {
    this.#byLooseName ??= Map.groupBy(
      (['content', 'public'] as const).flatMap((folder) => [...this[folder].keys()].map((path) => `${folder}/${path}`)),
      looseName,
    );
    return (this.#byLooseName.get(looseName(fromRoot)) ?? []).flatMap((path) => this.#at(path) ?? []);
  }

  async #attempt<Result>(found: Found, place: Place, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      await refuseLfsPointerAt(found.onDisk);
      return await work();
    } catch (caught) {
      const { message, fix } = asFault(caught);
      this.#problems.error(place, `${found.folder}/${found.path}: ${message}`, fix);
      return undefined;
    }
  }
}
