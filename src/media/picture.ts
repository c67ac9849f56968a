import { escapeHtml } from '../model/escape.ts';
import type { Image, Rendition } from '../model/media.ts';

export interface PictureOptions {
  /** Turns a site path into the link to write, which must be percent-encoded. */
  locate: (path: string) => string;
  alt: string;
  /** By default, that of a picture in a column of text. */
  sizes?: string;
  eager?: boolean;
  /** The author's own, from a raw `<img>`. All but `src` and `srcset` win over ours. */
  attributes?: Record<string, string>;
}

type Attributes = Record<string, string | number | undefined>;

/** A browser takes the first that it knows. */
const SOURCE_TYPES = ['image/avif', 'image/webp'];
const COLUMN = { rem: 42, pixels: 672 };
const ATTRIBUTE_NAME = /^[^\s"'<>/=&\p{Cc}]+$/u;

export function pictureHtml(image: Image, options: PictureOptions): string {
  const { locate, alt, eager } = options;
  const own = ownAttributes(options.attributes ?? {});
  const { width, height } = shownSize(image.full, own);
  const sizes = own.sizes ?? options.sizes ?? columnSizes(pixelsIn(width) ?? COLUMN.pixels);

  const renditionsOf = (type: string): Rendition[] => image.renditions.filter((rendition) => rendition.type === type);
  const candidates = (type: string): Attributes => {
    const links = renditionsOf(type).map((rendition) => `${locate(rendition.path)} ${rendition.width}w`);
    return { srcset: links.join(', '), sizes };
  };

  const offered = SOURCE_TYPES.filter((type) => renditionsOf(type).length > 0);
  const sources = offered.map((type) => tag('source', { type, ...candidates(type) }));
  const img = tag('img', {
    src: locate(image.full.path),
    ...(image.full.type === 'image/svg+xml' ? {} : candidates(image.full.type)),
    alt,
    loading: eager ? 'eager' : 'lazy',
    decoding: 'async',
    ...own,
    width,
    height,
  });
  return `<picture>${sources.join('')}${img}</picture>`;
}

function ownAttributes(attributes: Record<string, string>): Record<string, string> {
  const entries = Object.entries(attributes).map(([name, value]) => [name.toLowerCase(), value] as const);
  return Object.fromEntries(entries.filter(([name]) => ATTRIBUTE_NAME.test(name) && !/^src(set)?$/.test(name)));
}

/** A lone width or height gets its partner from the aspect ratio, unless it is a percentage. */
function shownSize(full: Rendition, own: Record<string, string>): { width?: string; height?: string } {
  const [width, height] = [own.width, own.height].map((length) => (/^\s*\d/.test(length ?? '') ? length : undefined));
  if (!width && !height) return { width: String(full.width), height: String(full.height) };
  return {
    width: width ?? scaled(height, full.width / full.height),
    height: height ?? scaled(width, full.height / full.width),
  };
}

function scaled(length: string | undefined, ratio: number): string | undefined {
  const pixels = pixelsIn(length);
  return pixels === undefined ? undefined : String(Math.max(1, Math.round(pixels * ratio)));
}

function pixelsIn(length: string | undefined): number | undefined {
  return length && !length.includes('%') ? Number.parseFloat(length) : undefined;
}

function columnSizes(shownWidth: number): string {
  const widest = shownWidth < COLUMN.pixels ? `${shownWidth}px` : `${COLUMN.rem}rem`;
  return `(min-width: ${widest}) ${widest}, 100vw`;
}

function tag(name: string, attributes: Attributes): string {
  const present = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name}${present.map(([key, value]) => ` ${key}="${escapeHtml(String(value))}"`).join('')}>`;
}
