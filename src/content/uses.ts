import { isWebUrl } from '../config/values.ts';
import { digestOf } from '../model/digest.ts';
import type { Image, MediaFile } from '../model/media.ts';
import type { Place, Problems } from '../model/problem.ts';
import type { Found, SiteFiles } from './files.ts';
import type { Source } from './source.ts';

/**
 * Publishes and tracks the files that one source shows, links to or attaches. A change to any of them counts as a
 * change to the post, page or profile.
 */
export class Uses {
  readonly source: Source;
  readonly #files: SiteFiles;
  readonly #problems: Problems;
  readonly #digests = new Map<Found, string>();

  constructor(source: Source, files: SiteFiles, problems: Problems) {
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
  find(name: string): Found | undefined {
    return this.#files.find(this.source.path, name);
  }

  async image(found: Found, place: Place): Promise<Image | undefined> {
    const image = await this.#files.image(found, place);
    if (image) this.#digests.set(found, digestOf(found.path + image.digest));
    return image;
  }

  /** Finds and publishes an image that the front matter names. A missing image is only a warning. */
  async imageNamed(name: string, place: Place): Promise<Image | undefined> {
    const found = this.find(name);
    if (found) return this.image(found, place);
    this.warnOfMissingImage(name, place);
    return undefined;
  }

  async file(found: Found, place: Place): Promise<MediaFile | undefined> {
    if (found.folder === 'content' && /\.html?$/i.test(found.path)) {
      const cause = `content/${found.path} is published alone, without any file that it loads or links to.`;
      this.#problems.warn(place, cause, 'If it needs others, move them all to public/.');
    }
    const result = await this.#files.file(found, place);
    if (result) this.#digests.set(found, digestOf(found.path + result.digest));
    return result?.file;
  }

  warnOfMissingImage(name: string, place: Place): void {
    const fix = 'Put it under content/ and name it as seen from this file, or under public/ and start with a slash.';
    const remedy = isWebUrl(name) ? 'Download it into the site: a build fetches nothing.' : fix;
    this.#problems.warn(place, `The image ${name} is not in the site.`, remedy);
  }
}
