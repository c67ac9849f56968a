import { UserError } from '../model/problem.ts';
import { decodeXml } from './sniff.ts';

export interface ImageSize {
  width: number;
  height: number;
}

/** The size that browsers give an image that states none (CSS 2.1, sections 10.3.2 and 10.6.2). */
const DEFAULT_SIZE: ImageSize = { width: 300, height: 150 };
/** CSS units, at 96 pixels to the inch. The font-relative units assume the default font size of 16 pixels. */
const PIXELS_PER_UNIT = new Map(
  Object.entries({ '': 1, px: 1, pt: 96 / 72, pc: 16, in: 96, cm: 96 / 2.54, mm: 96 / 25.4, em: 16, rem: 16, ex: 8 }),
);
/** Matches a comment, even an unclosed one, or an `<!ENTITY …>` declaration. Either may contain tags as text. */
const COMMENT_OR_ENTITY_DECLARATION = /<!--.*?(-->|$)|<!ENTITY\s("[^"]*"|'[^']*'|[^"'>])*>/gs;
/** Captures a start tag's name and the text of its attributes, in which a quoted value may contain `>`. */
const START_TAG = /<([a-z_][\w.:-]*)((?:"[^"]*"|'[^']*'|[^"'>])*)/i;
/** Captures an attribute's name, its quote character and its value. */
const ATTRIBUTE = /\s([\w.:-]+)\s*=\s*(["'])(.*?)\2/gs;

/**
 * Returns an SVG's size in pixels, from its `width`, `height` and `viewBox`. Only the root element is read, so a
 * drawing that a strict renderer would reject still gets a size.
 */
export function readSvgSize(bytes: Buffer): ImageSize {
  const root = parseRootAttributes(decodeXml(bytes));
  const viewBox = parseViewBoxSize(root.get('viewBox'));
  const width = parsePixels(root.get('width'));
  const height = parsePixels(root.get('height'));
  // A missing dimension follows from the other one and the aspect ratio of the `viewBox`.
  const scaledWidth = viewBox && height ? (height * viewBox.width) / viewBox.height : undefined;
  const scaledHeight = viewBox && width ? (width * viewBox.height) / viewBox.width : undefined;
  const fallback = viewBox ?? DEFAULT_SIZE;
  return {
    width: roundPixels(width ?? scaledWidth ?? fallback.width),
    height: roundPixels(height ?? scaledHeight ?? fallback.height),
  };
}

/**
 * Returns the attributes of the first element, skipping comments and entity declarations. Throws if it is not `<svg>`.
 */
function parseRootAttributes(text: string): Map<string, string> {
  const markup = text.replace(COMMENT_OR_ENTITY_DECLARATION, '');
  const [, name = '', attributes = ''] = START_TAG.exec(markup) ?? [];
  if (!/(^|:)svg$/.test(name)) {
    throw new UserError(
      `This is not a picture but a document that starts with <${name}>.`,
      'If you saved it from the web, download the picture itself instead of the page that shows it.',
    );
  }
  const pairs = attributes.matchAll(ATTRIBUTE);
  return new Map(pairs.map(([, key = '', , value = '']) => [key, value.trim()]));
}

/** Returns the size in a `viewBox`, whose value is four numbers: x, y, width and height. */
function parseViewBoxSize(viewBox = ''): ImageSize | undefined {
  const [, , width = 0, height = 0] = viewBox.split(/[\s,]+/).map(Number);
  return isValidLength(width) && isValidLength(height) ? { width, height } : undefined;
}

/** Converts a length to pixels. Returns undefined for a percentage, which says nothing about the drawing's own size. */
function parsePixels(length = ''): number | undefined {
  const unit = /[a-z%]*$/i.exec(length)?.[0].toLowerCase() ?? '';
  const pixels = Number.parseFloat(length) * (PIXELS_PER_UNIT.get(unit) ?? 0);
  return isValidLength(pixels) ? pixels : undefined;
}

function isValidLength(pixels: number): boolean {
  return pixels > 0 && pixels <= Number.MAX_SAFE_INTEGER;
}

function roundPixels(pixels: number): number {
  return Math.max(1, Math.round(pixels));
}
