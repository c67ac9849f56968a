import { escapeHtml } from '../model/escape.ts';
import type { Image, Rendition } from '../model/media.ts';

export interface PictureOptions {
  /** Converts a site path to the URL to write in the HTML. The result must be percent-encoded. */
  locate: (path: string) => string;
  alt: string;
  /** The `sizes` attribute. The default suits an image in the theme's text column. */
  sizes?: string;
  /** Loads the image at once instead of lazily. */
  eager?: boolean;
  /** The attributes of the author's raw `<img>`. All but `src` and `srcset` override the generated ones. */
  attributes?: Record<string, string>;
}

type Attributes = Record<string, string | number | undefined>;

/** The formats offered as `<source>` elements, best first, because a browser takes the first one that it supports. */
const SOURCE_TYPES = ['image/avif', 'image/webp'];
const TEXT_COLUMN_WIDTH = { rem: 42, pixels: 672 };
/** Matches an attribute name that cannot break out of its tag: no space, quote, delimiter or control character. */
const ATTRIBUTE_NAME = /^[^\s"'<>/=&\p{Cc}]+$/u;

/** Renders a responsive `<picture>` element that offers every size and format of an image. */
export function renderPicture(image: Image, options: PictureOptions): string {
  const { locate, alt, eager } = options;
  const authorAttributes = filterAuthorAttributes(options.attributes ?? {});
  const { width, height } = computeDisplaySize(image.full, authorAttributes);
  const sizes =
    authorAttributes.sizes ?? options.sizes ?? buildDefaultSizes(parsePixels(width) ?? TEXT_COLUMN_WIDTH.pixels);

  const filterRenditions = (type: string): Rendition[] =>
    image.renditions.filter((rendition) => rendition.type === type);
  const buildSrcsetAttributes = (type: string): Attributes => {
    const candidates = filterRenditions(type).map((rendition) => `${locate(rendition.path)} ${rendition.width}w`);
    return { srcset: candidates.join(', '), sizes };
  };

  const offeredTypes = SOURCE_TYPES.filter((type) => filterRenditions(type).length > 0);
  const sources = offeredTypes.map((type) => renderTag('source', { type, ...buildSrcsetAttributes(type) }));
  const img = renderTag('img', {
    src: locate(image.full.path),
    ...(image.full.type === 'image/svg+xml' ? {} : buildSrcsetAttributes(image.full.type)),
    alt,
    loading: eager ? 'eager' : 'lazy',
    decoding: 'async',
    ...authorAttributes,
    width,
    height,
  });
  return `<picture>${sources.join('')}${img}</picture>`;
}

/** Lowercases the attribute names, and drops `src`, `srcset` and any name that is not safe to write in a tag. */
function filterAuthorAttributes(attributes: Record<string, string>): Record<string, string> {
  const entries = Object.entries(attributes).map(([name, value]) => [name.toLowerCase(), value] as const);
  return Object.fromEntries(entries.filter(([name]) => ATTRIBUTE_NAME.test(name) && !/^src(set)?$/.test(name)));
}

/**
 * Returns the `width` and `height` attributes: the author's if given, or else the image's own. If the author gave only
 * one, the other follows from the aspect ratio, unless the given one is a percentage.
 */
function computeDisplaySize(
  full: Rendition,
  authorAttributes: Record<string, string>,
): { width?: string; height?: string } {
  // A length that does not start with a digit, such as `auto`, counts as not given.
  const [width, height] = [authorAttributes.width, authorAttributes.height].map((length) =>
    /^\s*\d/.test(length ?? '') ? length : undefined,
  );
  if (!width && !height) return { width: String(full.width), height: String(full.height) };
  return {
    width: width ?? scaleLength(height, full.width / full.height),
    height: height ?? scaleLength(width, full.height / full.width),
  };
}

function scaleLength(length: string | undefined, ratio: number): string | undefined {
  const pixels = parsePixels(length);
  return pixels === undefined ? undefined : String(Math.max(1, Math.round(pixels * ratio)));
}

function parsePixels(length: string | undefined): number | undefined {
  return length && !length.includes('%') ? Number.parseFloat(length) : undefined;
}

/** Returns a `sizes` value: the image's width, capped at the text column's, or the viewport's if that is narrower. */
function buildDefaultSizes(displayWidth: number): string {
  const widest = displayWidth < TEXT_COLUMN_WIDTH.pixels ? `${displayWidth}px` : `${TEXT_COLUMN_WIDTH.rem}rem`;
  return `(min-width: ${widest}) ${widest}, 100vw`;
}

function renderTag(name: string, attributes: Attributes): string {
  const present = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name}${present.map(([key, value]) => ` ${key}="${escapeHtml(String(value))}"`).join('')}>`;
}
