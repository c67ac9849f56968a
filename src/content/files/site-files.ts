import { posix } from 'node:path';
import { assertFileNotLfsPointer } from '../../media/lfs.ts';
import type { MediaLibrary } from '../../media/library.ts';
import type { Image, MediaFile } from '../../model/media.ts';
import { decodePath } from '../../model/paths.ts';
import { type Problems, type SourceLocation, toUserError } from '../../model/problem.ts';
import { isMarkdown } from './roles.ts';
import { type FolderIndex, toLooseName } from './scan-folder.ts';

/** A file in `content/` or `public/` that a post, a page or the profile refers to. */
export interface SiteFile {
  folder: 'content' | 'public';
  /** The path relative to `folder`. */
  path: string;
  /** The path by which the file can be opened. */
  absolutePath: string;
}

/**
 * Finds the files that the content refers to, and collects the media to publish. A file under `content/` is published
 * only if something refers to it.
 */
export class SiteFiles {
  readonly content: FolderIndex;
  readonly public: FolderIndex;
  /** The media to publish, by site path. */
  readonly published = new Map<string, MediaFile>();
  readonly #library: MediaLibrary;
  readonly #problems: Problems;
  #pathsByLooseName: Map<string, string[]> | undefined;

  constructor(content: FolderIndex, publicFolder: FolderIndex, library: MediaLibrary, problems: Problems) {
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
  find(from: string, name: string, problems = this.#problems): SiteFile | undefined {
    const paths = [...new Set([name, decodePath(name)])].flatMap((spelling) => {
      const baseFolders = spelling.startsWith('/') ? ['public', 'content', '.'] : [posix.dirname(`content/${from}`)];
      return baseFolders.map((start) => posix.join(start, spelling.normalize('NFC')));
    });
    const exact = paths.map((path) => this.#findExact(path)).find(Boolean);
    if (exact) return exact;

    const [siteFile, otherMatch] = paths.map((path) => this.#findLoose(path)).find((files) => files.length > 0) ?? [];
    if (!siteFile || !otherMatch) return siteFile;
    const cause = `${name} could be ${siteFile.folder}/${siteFile.path} or ${otherMatch.folder}/${otherMatch.path}.`;
    problems.error({ file: `content/${from}` }, cause, 'Spell it exactly as its file is spelled.');
    return undefined;
  }

  /**
   * Marks every rendition (size and format) of an image for publishing. Reports an error and returns undefined if the
   * file is not a readable image.
   */
  async publishImage(
    siteFile: SiteFile,
    location: SourceLocation,
    problems = this.#problems,
  ): Promise<Image | undefined> {
    const image = await this.#tryProcess(siteFile, location, problems, () =>
      this.#library.processImage(siteFile.absolutePath),
    );
    for (const file of [...(image?.renditions ?? []), ...(image?.posters ?? [])]) this.published.set(file.path, file);
    return image;
  }

  /**
   * Marks a file for publishing, unchanged except that location metadata is removed. Reports an error and returns
   * undefined if that fails.
   */
  async publishFile(
    siteFile: SiteFile,
    location: SourceLocation,
    problems = this.#problems,
  ): Promise<{ file: MediaFile; digest: string } | undefined> {
    const result = await this.#tryProcess(siteFile, location, problems, () =>
      this.#library.processFile(siteFile.absolutePath),
    );
    if (!result) return undefined;
    const { digest, ...file } = result;
    this.published.set(file.path, file);
    return { file, digest };
  }

  #findExact(pathFromRoot: string): SiteFile | undefined {
    const [folder, ...rest] = pathFromRoot.split('/');
    if (folder !== 'content' && folder !== 'public') return undefined;
    const path = rest.join('/');
    const absolutePath = this[folder].get(path);
    // A Markdown file under content/ is never published as a raw file, because it may be a draft.
    return absolutePath && !(folder === 'content' && isMarkdown(path)) ? { folder, path, absolutePath } : undefined;
  }

  /** Lists the files whose paths differ from `pathFromRoot` at most in case and encoding. */
  #findLoose(pathFromRoot: string): SiteFile[] {
    this.#pathsByLooseName ??= Map.groupBy(
      (['content', 'public'] as const).flatMap((folder) => [...this[folder].keys()].map((path) => `${folder}/${path}`)),
      toLooseName,
    );
    return (this.#pathsByLooseName.get(toLooseName(pathFromRoot)) ?? []).flatMap((path) => this.#findExact(path) ?? []);
  }

  /**
   * Runs `work` on a file unless it is a Git LFS pointer, and reports a failure at the location that refers to the
   * file.
   */
  async #tryProcess<Result>(
    siteFile: SiteFile,
    location: SourceLocation,
    problems: Problems,
    work: () => Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      await assertFileNotLfsPointer(siteFile.absolutePath);
      return await work();
    } catch (error) {
      const { message, fix } = toUserError(error);
      problems.error(location, `${siteFile.folder}/${siteFile.path}: ${message}`, fix);
      return undefined;
    }
  }
}
