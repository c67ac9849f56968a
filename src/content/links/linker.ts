import { isImageFile } from '../../media/formats.ts';
import { renderPicture } from '../../media/picture-element.ts';
import type { Body } from '../../model/body.ts';
import { escapeHtml } from '../../model/escape.ts';
import { assetHrefOf, assetUrlOf, decodePath, hrefOf, tagPath, urlOf } from '../../model/paths.ts';
import type { Photo } from '../../model/post.ts';
import type { SourceLocation } from '../../model/problem.ts';
import type { Site } from '../../model/site.ts';
import { toTag } from '../../model/tag.ts';
import type { ImageSlot } from '../../tfm/markup.ts';
import type { UsedFiles } from '../files/used-files.ts';
import type { SourceFile } from '../sources/source-file.ts';
import type { CompiledText } from '../texts/text-compiler.ts';
import { LazyBody, type SlotValue } from './lazy-body.ts';
import { hasScheme, type LinkResolver, splitUrl } from './link-resolver.ts';

/**
 * A link from the content to somewhere on this site. The target may not exist: the build checks that once it knows all
 * its outputs.
 */
export interface InternalLink {
  location: SourceLocation;
  /** The URL as the author wrote it. */
  written: string;
  /** The site path that the link resolves to. */
  path: string;
  fragment: string;
}

/** Where a text comes from: its source file (in `usedFiles`) and the site path of the page that shows it. */
interface LinkOrigin {
  usedFiles: UsedFiles;
  path: string;
}

/** Returns the decoded fragment of a URL's suffix: `b` for `?a#b`, or an empty string if it has none. */
function parseFragment(suffix: string): string {
  return decodePath(suffix.replace(/^[^#]*#?/, ''));
}

/**
 * Resolves the links, hashtags and images of compiled texts. A text is compiled without knowing the site, so it has a
 * slot for each of them, which the linker fills with the site's URLs and image markup.
 */
export class Linker {
  /** Every internal link seen so far, for the check for broken links. */
  readonly links: InternalLink[] = [];
  readonly #site: Pick<Site, 'url' | 'assetsUrl'>;
  readonly #resolver: LinkResolver;
  readonly #tagSlugs: Set<string>;

  constructor(site: Pick<Site, 'url' | 'assetsUrl'>, resolver: LinkResolver, tagSlugs: Set<string>) {
    this.#site = site;
    this.#resolver = resolver;
    this.#tagSlugs = tagSlugs;
  }

  /**
   * Resolves a text's slots and returns its body. The first image is loaded eagerly, unless `isBelowImage` says that
   * the page shows another image above the text.
   */
  async buildBody(text: CompiledText, origin: LinkOrigin, isBelowImage = false): Promise<Body> {
    const { references } = text;
    if (references.length === 0) return new LazyBody(text, [], []);
    const eagerSlot = isBelowImage ? undefined : references.find(({ slot }) => slot === 'image');
    const filled = await Promise.all(references.map((slot) => this.#resolveSlot(slot, origin, slot === eagerSlot)));
    const slotValues = filled.map(({ page, portable, url }) => ({ page, portable, url }));
    return new LazyBody(
      text,
      slotValues,
      filled.flatMap(({ photo }) => photo ?? []),
    );
  }

  async #resolveSlot(
    slot: CompiledText['references'][number],
    origin: LinkOrigin,
    eager: boolean,
  ): Promise<SlotValue & { photo?: Photo }> {
    switch (slot.slot) {
      case 'hashtag': {
        // A tag that only unlisted posts use has no page, so it links to the list of all tags.
        const tag = toTag(slot.name);
        return this.#linkToPage(this.#tagSlugs.has(tag.slug) ? tagPath(tag) : '/tags/');
      }
      case 'image':
        return this.#renderImage(slot, origin, eager);
      case 'url': {
        const location = origin.usedFiles.source.locateLine(slot.line);
        const { page, portable } = await this.#resolveUrl(slot.url, origin, location, (link) => {
          // A resource is a URL that the page loads, as opposed to one that the reader follows.
          if (slot.use === 'resource' && isImageFile(link.path))
            origin.usedFiles.warnAboutMissingImage(slot.url, location);
          else this.links.push(link);
        });
        return { page: escapeHtml(page), portable: escapeHtml(portable), url: portable };
      }
    }
  }

  /** Renders an image of this site with all its renditions, and any other image as a plain `<img>`. */
  async #renderImage(
    { src, attributes, line }: ImageSlot,
    origin: LinkOrigin,
    eager: boolean,
  ): Promise<SlotValue & { photo?: Photo }> {
    const { usedFiles } = origin;
    const location = usedFiles.source.locateLine(line);
    const { alt = '', ...others } = attributes;
    const isSiteUrl = src.startsWith(this.#site.url);
    const [name] = splitUrl(isSiteUrl ? this.#stripSiteUrl(src) : src);
    const siteFile = hasScheme(name) ? undefined : usedFiles.find(this.#resolver.stripBase(name));
    if (isSiteUrl && !siteFile) usedFiles.warnAboutMissingImage(name, location);
    const image = siteFile && isImageFile(siteFile.path) ? await usedFiles.publishImage(siteFile, location) : undefined;
    if (image) {
      const render = (locate: typeof assetUrlOf): string =>
        renderPicture(image, { locate: (path) => locate(this.#site, path), alt, eager, attributes: others });
      return { page: render(assetHrefOf), portable: render(assetUrlOf), photo: { image, alt } };
    }

    const url = await this.#resolveUrl(src, origin, location, () => usedFiles.warnAboutMissingImage(src, location));
    const renderImg = (address: string): string => {
      const imgAttributes = Object.entries({ src: address, alt, loading: eager ? 'eager' : 'lazy', ...others });
      return `<img ${imgAttributes.map(([name, value]) => `${name}="${escapeHtml(value)}"`).join(' ')}>`;
    };
    return { page: renderImg(url.page), portable: renderImg(url.portable) };
  }

  /**
   * Resolves a URL to a page, a file of `public/`, or a file of `content/`, which is then published. If a URL on this
   * site is none of these, `onUnresolved` is called: it may still be a generated page, which is only known later.
   */
  async #resolveUrl(
    written: string,
    origin: LinkOrigin,
    location: SourceLocation,
    onUnresolved: (link: InternalLink) => void,
  ): Promise<SlotValue> {
    if (hasScheme(written)) return { page: written, portable: written };
    if (written.startsWith('//')) return { page: written, portable: new URL(this.#site.url).protocol + written };

    const [writtenName, suffix] = splitUrl(written);
    const name = this.#resolver.stripBase(writtenName);
    const fragment = parseFragment(suffix);
    // A link with no name, such as `#notes`, points to the page that it is on.
    const page = name === '' ? origin.path : this.#resolver.findPagePath(origin.usedFiles.source.path, name);
    if (page) {
      this.links.push({ location, written, path: page, fragment });
      const link = this.#linkToPage(page, suffix);
      return name === '' ? { ...link, page: written } : link;
    }

    const siteFile = origin.usedFiles.find(name);
    if (siteFile?.folder === 'public') return this.#linkToPage(`/${siteFile.path}`, suffix);
    const file = siteFile && (await origin.usedFiles.publishFile(siteFile, location));
    if (file) {
      return {
        page: assetHrefOf(this.#site, file.path) + suffix,
        portable: assetUrlOf(this.#site, file.path) + suffix,
      };
    }

    const encoded = this.#resolver.resolve(origin.path, name);
    if (!siteFile) onUnresolved({ location, written, path: decodePath(encoded).normalize('NFC'), fragment });
    // The path is passed as part of the suffix, so that it is not percent-encoded a second time.
    return this.#linkToPage('/', encoded.slice('/'.length) + suffix);
  }

  /** Removes this site's URL or base path from the start of a file's name. Any other name or URL is unchanged. */
  toLocalName(name: string): string {
    return name.startsWith(this.#site.url) ? this.#stripSiteUrl(name) : this.#resolver.stripBase(name);
  }

  /** Converts an absolute URL on this site to a path. The site's URL ends in a slash, which starts that path. */
  #stripSiteUrl(url: string): string {
    return url.slice(this.#site.url.length - '/'.length);
  }

  /** Returns both forms of a link: for the site's own pages, and the absolute (`portable`) one for feeds. */
  #linkToPage(path: string, suffix = ''): SlotValue {
    return { page: hrefOf(this.#site, path) + suffix, portable: urlOf(this.#site, path) + suffix };
  }

  /**
   * Lists a text's links to this site that are written as absolute URLs. The linker leaves them unchanged, but they can
   * be broken like any other.
   */
  listAbsoluteLinks(source: SourceFile, text: CompiledText): InternalLink[] {
    const siteLinks = text.readMarkup().entities.links.filter(({ url }) => url.startsWith(this.#site.url));
    return siteLinks.map(({ url }) => {
      const [name, suffix] = splitUrl(this.#stripSiteUrl(url));
      // A URL that is not found as written is reported at the body's first line.
      const offset = Math.max(source.body.indexOf(url), 0);
      const line = source.body.slice(0, offset).split('\n').length;
      const fragment = parseFragment(suffix);
      return { location: source.locateLine(line), written: url, path: decodePath(name).normalize('NFC'), fragment };
    });
  }
}
