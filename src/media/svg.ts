import { Fault } from '../model/problem.ts';
import { xmlText } from './sniff.ts';

export interface Size {
  width: number;
  height: number;
}

/** The size that browsers give an image that states none (CSS 2.1, sections 10.3.2 and 10.6.2). */
const DEFAULT_SIZE: Size = { width: 300, height: 150 };
const PIXELS_PER_UNIT = new Map(
  Object.entries({ '': 1, px: 1, pt: 96 / 72, pc: 16, in: 96, cm: 96 / 2.54, mm: 96 / 25.4, em: 16, rem: 16, ex: 8 }),
);

/**
 * Returns an SVG's size in pixels, from its `width`, `height` and `viewBox`. Only the root element is read, so a
 * drawing that a strict renderer would reject still gets a size.
 */
export function svgSize(bytes: Buffer): Size {
  const root = rootAttributes(xmlText(bytes));
  const box = viewBoxSize(root.get('viewBox'));
  const width = pixelsIn(root.get('width'));
  const height = pixelsIn(root.get('height'));
  const natural = box ?? DEFAULT_SIZE;
  return {
    width: whole(width ?? (box && height ? (height * box.width) / box.height : natural.width)),
    height: whole(height ?? (box && width ? (width * box.height) / box.width : natural.height)),
  };
}

/**
 * Returns the attributes of the first element, skipping comments and entity declarations. Throws if it is not `<svg>`.
 */
function rootAttributes(text: string): Map<string, string> {
  const markup = text.replace(/<!--.*?(-->|$)|<!ENTITY\s("[^"]*"|'[^']*'|[^"'>])*>/gs, '');
  const [, name = '', attributes = ''] = /<([a-z_][\w.:-]*)((?:"[^"]*"|'[^']*'|[^"'>])*)/i.exec(markup) ?? [];
  if (!/(^|:)svg$/.test(name)) {
    throw new Fault(
      `This is not a picture but a document that starts with <${name}>.`,
      'If you saved it from the web, download the picture itself instead of the page that shows it.',
    );
  }
  const pairs = attributes.matchAll(/\s([\w.:-]+)\s*=\s*(["'])(.*?)\2/gs);
  return new Map(pairs.map(([, key = '', , value = '']) => [key, value.trim()]));
}

function viewBoxSize(viewBox = ''): Size | undefined {
  const [, , width = 0, height = 0] = viewBox.split(/[\s,]+/).map(Number);
  return isLength(width) && isLength(height) ? { width, height } : undefined;
}

/** Converts a length to pixels. Returns undefined for a percentage, which says nothing about the drawing's own size. */
function pixelsIn(length = ''): number | undefined {
  const unit = /[a-z%]*$/i.exec(length)?.[0].toLowerCase() ?? '';
  const pixels = Number.parseFloat(length) * (PIXELS_PER_UNIT.get(unit) ?? 0);
  return isLength(pixels) ? pixels : undefined;
}

function isLength(pixels: number): boolean {
  return pixels > 0 && pixels <= Number.MAX_SAFE_INTEGER;
}

function whole(pixels: number): number {
  return Math.max(1, Math.round(pixels));
}
