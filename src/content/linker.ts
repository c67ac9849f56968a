import { isPicture } from '../media/formats.ts';
import { pictureHtml } from '../media/picture.ts';
import type { Body } from '../model/body.ts';
import { escapeHtml } from '../model/escape.ts';
import { assetHrefOf, assetUrlOf, decodePath, hrefOf, tagPath, urlOf } from '../model/paths.ts';
import type { Photo } from '../model/post.ts';
import type { Place } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { tagNamed } from '../model/tag.ts';
import type { ImageSlot } from '../tfm/markup.ts';
import { type Addresses, hasScheme, splitUrl } from './addresses.ts';
import { type Filling, LazyBody } from './body.ts';
import type { Source } from './source.ts';
import type { Text } from './texts/texts.ts';
import type { Uses } from './uses.ts';

/**
 * A link from the content to somewhere on this site. The target may not exist: the build checks that once it knows all
 * its outputs.
 */
export interface InternalLink {
  place: Place;
  /** The URL as the author wrote it. */
  written: string;
  /** The site path that the link resolves to. */
  path: string;
  fragment: string;
}

/** Where a text comes from: its source file (in `usedFiles`) and the site path of the page that shows it. */
interface Origin {
  uses: Uses;
  path: string;
}

/**
 * Resolves the links, hashtags and images of compiled texts. A text is compiled without knowing the site, so it has a
 * slot for each of them, which the linker fills with the site's URLs and image markup.
 */
export class Linker {
  /** Every internal link seen so far, for the check for broken links. */
  readonly links: InternalLink[] = [];
  readonly #site: Pick<Site, 'url' | 'assetsUrl'>;
  readonly #addresses: Addresses;
  readonly #tagSlugs: Set<string>;

  constructor(site: Pick<Site, 'url' | 'assetsUrl'>, addresses: Addresses, tagSlugs: Set<string>) {
    this.#site = site;
    this.#addresses = addresses;
    this.#tagSlugs = tagSlugs;
  }

  /**
   * Resolves a text's slots and returns its body. The first image is loaded eagerly, unless `isBelowImage` says that
   * the page shows another image above the text.
   */
  async body(text: Text, origin: Origin, belowPicture = false): Promise<Body> {
    const { references } = text;
    if (references.length === 0) return new LazyBody(text, [], []);
    const first = belowPicture ? undefined : references.find(({ slot }) => slot === 'image');
    const filled = await Promise.all(references.map((slot) => this.#fill(slot, origin, slot === first)));
    const fillings = filled.map(({ page, portable, url }) => ({ page, portable, url }));
    return new LazyBody(
      text,
      fillings,
      filled.flatMap(({ photo }) => photo ?? []),
    );
  }

  async #fill(slot: Text['references'][number], origin: Origin, first: boolean): Promise<Filling & { photo?: Photo }> {
    switch (slot.slot) {
      case 'hashtag': {
        // A tag that only unlisted posts use has no page, so it links to the list of all tags.
        const tag = tagNamed(slot.name);
        return this.#toPage(this.#tagSlugs.has(tag.slug) ? tagPath(tag) : '/tags/');
      }
      case 'image':
        return this.#image(slot, origin, first);
      case 'url': {
        const place = origin.uses.source.placeOfLine(slot.line);
        const { page, portable } = await this.#locate(slot.url, origin, place, (link) => {
          if (slot.use === 'resource' && isPicture(link.path)) origin.uses.warnOfMissingImage(slot.url, place);
          else this.links.push(link);
        });
        return { page: escapeHtml(page), portable: escapeHtml(portable), url: portable };
      }
    }
  }

  /** Renders an image of this site with all its renditions, and any other image as a plain `<img>`. */
  async #image(
    { src, attributes, line }: ImageSlot,
    origin: Origin,
    eager: boolean,
  ): Promise<Filling & { photo?: Photo }> {
    const { uses } = origin;
    const place = uses.source.placeOfLine(line);
    const { alt = '', ...others } = attributes;
    const isOurs = src.startsWith(this.#site.url);
    const [name] = splitUrl(isOurs ? src.slice(this.#site.url.length - 1) : src);
    const found = hasScheme(name) ? undefined : uses.find(this.#addresses.withoutBase(name));
    if (isOurs && !found) uses.warnOfMissingImage(name, place);
    const image = found && isPicture(found.path) ? await uses.image(found, place) : undefined;
    if (image) {
      const html = (locate: typeof assetUrlOf): string =>
        pictureHtml(image, { locate: (path) => locate(this.#site, path), alt, eager, attributes: others });
      return { page: html(assetHrefOf), portable: html(assetUrlOf), photo: { image, alt } };
    }

    const url = await this.#locate(src, origin, place, () => uses.warnOfMissingImage(src, place));
    const tag = (address: string): string => {
      const all = Object.entries({ src: address, alt, loading: eager ? 'eager' : 'lazy', ...others });
      return `<img ${all.map(([name, value]) => `${name}="${escapeHtml(value)}"`).join(' ')}>`;
    };
    return { page: tag(url.page), portable: tag(url.portable) };
  }

  /**
   * Resolves a URL to a page, a file of `public/`, or a file of `content/`, which is then published. If a URL on this
   * site is none of these, `onUnresolved` is called: it may still be a generated page, which is only known later.
   */
  async #locate(
    written: string,
    origin: Origin,
    place: Place,
    unknown: (link: InternalLink) => void,
  ): Promise<Filling> {
    if (hasScheme(written)) return { page: written, portable: written };
    if (written.startsWith('//')) return { page: written, portable: new URL(this.#site.url).protocol + written };

    const [writtenName, suffix] = splitUrl(written);
    const name = this.#addresses.withoutBase(writtenName);
    const fragment = decodePath(suffix.replace(/^[^#]*#?/, ''));
    const page = name === '' ? origin.path : this.#addresses.pageOf(origin.uses.source.path, name);
    if (page) {
      this.links.push({ place, written, path: page, fragment });
      const link = this.#toPage(page, suffix);
      return name === '' ? { ...link, page: written } : link;
    }

    const found = origin.uses.find(name);
    if (found?.folder === 'public') return this.#toPage(`/${found.path}`, suffix);
    const file = found && (await origin.uses.file(found, place));
    if (file) {
      return {
        page: assetHrefOf(this.#site, file.path) + suffix,
        portable: assetUrlOf(this.#site, file.path) + suffix,
      };
    }

    const encoded = this.#addresses.resolve(origin.path, name);
    if (!found) unknown({ place, written, path: decodePath(encoded).normalize('NFC'), fragment });
    return this.#toPage('/', encoded.slice(1) + suffix);
  }

  #toPage(path: string, suffix = ''): Filling {
    return { page: hrefOf(this.#site, path) + suffix, portable: urlOf(this.#site, path) + suffix };
  }

  /**
   * Lists a text's links to this site that are written as absolute URLs. The linker leaves them unchanged, but they can
   * be broken like any other.
   */
  linksByFullUrl(source: Source, text: Text): InternalLink[] {
    const ours = text.whole().entities.links.filter(({ url }) => url.startsWith(this.#site.url));
    return ours.map(({ url }) => {
      const [name, suffix] = splitUrl(url.slice(this.#site.url.length - 1));
      const line = source.body.slice(0, Math.max(source.body.indexOf(url), 0)).split('\n').length;
      const fragment = decodePath(suffix.replace(/^[^#]*#?/, ''));
      return { place: source.placeOfLine(line), written: url, path: decodePath(name).normalize('NFC'), fragment };
    });
  }
}
