import { posix } from 'node:path';
import { refuseLfsPointerAt } from '../media/lfs.ts';
import type { MediaLibrary } from '../media/library.ts';
import type { Image, MediaFile } from '../model/media.ts';
import { decodePath } from '../model/paths.ts';
import { asFault, type Place, type Problems } from '../model/problem.ts';
import { type Folder, looseName } from './folder.ts';
import { isMarkdown } from './roles.ts';

/** A file in `content/` or `public/` that a post, a page or the profile refers to. */
export interface Found {
  folder: 'content' | 'public';
  /** The path relative to `folder`. */
  path: string;
  /** The path by which the file can be opened. */
  onDisk: string;
}

/**
 * Finds the files that the content refers to, and collects the media to publish. A file under `content/` is published
 * only if something refers to it.
 */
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

  /**
   * Finds the file that `name` refers to in the Markdown file `from`, a path under `content/`. A name with a leading
   * slash is looked up in `public/`, `content/` and the site's root. Without an exact match, case and encoding are
   * ignored, and an ambiguous name is reported.
   */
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

  /**
   * Marks every rendition of an image for publishing. Reports an error and returns undefined if the file is not a
   * readable image.
   */
  async image(found: Found, place: Place): Promise<Image | undefined> {
    const image = await this.#attempt(found, place, () => this.#library.image(found.onDisk));
    for (const file of image?.renditions ?? []) this.published.set(file.path, file);
    return image;
  }

  /**
   * Marks a file for publishing, unchanged except that location metadata is removed. Reports an error and returns
   * undefined if that fails.
   */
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
    // A Markdown file under content/ is never published as a raw file, because it may be a draft.
    return onDisk && !(folder === 'content' && isMarkdown(path)) ? { folder, path, onDisk } : undefined;
  }

  /** Lists the files whose paths differ from `fromRoot` at most in case and encoding. */
  #near(fromRoot: string): Found[] {
    this.#byLooseName ??= Map.groupBy(
      (['content', 'public'] as const).flatMap((folder) => [...this[folder].keys()].map((path) => `${folder}/${path}`)),
      looseName,
    );
    return (this.#byLooseName.get(looseName(fromRoot)) ?? []).flatMap((path) => this.#at(path) ?? []);
  }

  /**
   * Runs `work` on a file unless it is a Git LFS pointer, and reports a failure at the location that refers to the
   * file.
   */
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
