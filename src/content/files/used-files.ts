import { isWebUrl } from '../../config/values.ts';
import { digestOf } from '../../model/digest.ts';
import type { Image, MediaFile } from '../../model/media.ts';
import type { Problems, SourceLocation } from '../../model/problem.ts';
import type { SourceFile } from '../sources/source-file.ts';
import type { SiteFile, SiteFiles } from './site-files.ts';

/**
 * Publishes and tracks the files that one Markdown file (`source`) shows, links to or attaches. A change to any of them
 * counts as a change to the post, page or profile.
 */
export class UsedFiles {
  readonly source: SourceFile;
  readonly #files: SiteFiles;
  readonly #problems: Problems;
  readonly #digests = new Map<SiteFile, string>();

  constructor(source: SourceFile, files: SiteFiles, problems: Problems) {
    this.source = source;
    this.#files = files;
    this.#problems = problems;
  }

  /** The paths, relative to `content/`, of the files of that folder that were used so far. */
  get paths(): string[] {
    return [...this.#digests.keys()].filter(({ folder }) => folder === 'content').map(({ path }) => path);
  }

  /**
   * The digest of the source and of all the files used so far. It does not depend on the order in which they finished
   * loading.
   */
  get digest(): string {
    return digestOf([this.source.path, this.source.textDigest, ...[...this.#digests.values()].sort()].join());
  }

  /** Finds the file that a name in this source refers to. */
  find(name: string): SiteFile | undefined {
    return this.#files.find(this.source.path, name);
  }

  async publishImage(siteFile: SiteFile, location: SourceLocation): Promise<Image | undefined> {
    const image = await this.#files.publishImage(siteFile, location, this.#problems);
    if (image) this.#digests.set(siteFile, digestOf(siteFile.path + image.digest));
    return image;
  }

  /** Finds and publishes an image that the front matter names. A missing image is only a warning. */
  async publishImageByName(name: string, location: SourceLocation): Promise<Image | undefined> {
    const siteFile = this.find(name);
    if (siteFile) return this.publishImage(siteFile, location);
    this.warnAboutMissingImage(name, location);
    return undefined;
  }

  async publishFile(siteFile: SiteFile, location: SourceLocation): Promise<MediaFile | undefined> {
    if (siteFile.folder === 'content' && /\.html?$/i.test(siteFile.path)) {
      const cause = `content/${siteFile.path} is published alone, without any file that it loads or links to.`;
      this.#problems.warn(location, cause, 'If it needs others, move them all to public/.');
    }
    const result = await this.#files.publishFile(siteFile, location, this.#problems);
    if (result) this.#digests.set(siteFile, digestOf(siteFile.path + result.digest));
    return result?.file;
  }

  warnAboutMissingImage(name: string, location: SourceLocation): void {
    const localFix =
      'Put it under content/ and name it as seen from this file, or under public/ and start with a slash.';
    const fix = isWebUrl(name) ? 'Download it into the site: a build fetches nothing.' : localFix;
    this.#problems.warn(location, `The image ${name} is not in the site.`, fix);
  }
}
