import { readFileSync } from 'node:fs';
import { create, type Font } from 'fontkit';
import sharp from 'sharp';
import { escapeHtml } from '../../src/index.ts';

/** A font that the site supplies for scripts that the theme's typeface lacks. */
export interface FallbackFont {
  file: string;
  family: string;
}

interface TextBox {
  x: number;
  y: number;
  width: number;
  height: number;
  /**
   * The font sizes to try, largest first. The first at which the text fits is used. If none fits, the text is
   * truncated.
   */
  sizes: number[];
  color: string;
  font?: FallbackFont;
}

interface TypesetText {
  svg: string;
  height: number;
}

// These three are multiples of the font size.
const LINE_HEIGHT = 1.2;
const FIRST_BASELINE = 0.9;
/** The space added above and below text drawn with system fonts, whose image is cropped to the letters. */
const SYSTEM_TEXT_PADDING = 1 / 8;

/** The share of its characters that a text keeps at each step of truncation. */
const TRUNCATION_SHARE = 0.9;
/** Matches a short last word, which truncation may have cut, with the space and punctuation before it. */
const PARTIAL_LAST_WORD = /[.,;:]* \S{0,12}$/;
/** Text is cut to this length before layout. No box has room for so many characters. */
const MAX_CHARACTERS = 200;
const EMOJI = /\p{RGI_Emoji}/gv;

/** The theme's typeface, Literata, which is packaged as one file for each range of characters. */
const FONT_SUBSETS = ['latin', 'latin-ext', 'vietnamese', 'cyrillic', 'cyrillic-ext', 'greek'].map((subset) => {
  const file = import.meta.resolve(`@fontsource-variable/literata/files/literata-${subset}-opsz-normal.woff2`);
  // `wght` is the variable font's weight, and `opsz` is the optical size that its letters are shaped for.
  return (create(readFileSync(new URL(file))) as Font).getVariation({ wght: 480, opsz: 36 });
});

/**
 * Lays out text as SVG that fits in a box, leaving out emoji. If the theme's typeface has every character, the text is
 * drawn as outlines, which look the same on every machine. Otherwise the system's fonts are used.
 */
export async function typesetText(rawText: string, box: TextBox): Promise<TypesetText> {
  const text = rawText
    .normalize()
    .replace(EMOJI, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  if (!text) return { svg: '', height: 0 };
  const typeset = [...text].every(findFontSubset) ? typesetAsOutlines : typesetWithSystemFonts;
  let characters = [...text].slice(0, MAX_CHARACTERS);
  let result = { svg: '', height: 0 };
  for (const size of box.sizes) {
    result = await typeset(characters.join(''), size, box);
    if (result.height <= box.height) return result;
  }
  // The text is too long even at the smallest size, so a tenth is dropped at a time, preferably at a word boundary.
  while (result.height > box.height && characters.length > 1) {
    characters = characters.slice(0, Math.floor(characters.length * TRUNCATION_SHARE));
    const truncated = characters.join('').replace(PARTIAL_LAST_WORD, '');
    result = await typeset(`${truncated}…`, Math.min(...box.sizes), box);
  }
  return result;
}

function findFontSubset(character: string): Font | undefined {
  return FONT_SUBSETS.find((face) => face.hasGlyphForCodePoint(character.codePointAt(0) ?? 0));
}

/** Lays out one line at a font size of 1. Returns its width, and a function that draws its glyphs as SVG paths. */
function shapeLine(line: string): { width: number; draw(): string } {
  // A run is a stretch of characters that the same font file covers.
  const runs: { face: Font | undefined; text: string }[] = [];
  for (const character of line) {
    const face = findFontSubset(character);
    const run = runs.at(-1);
    if (run && run.face === face) run.text += character;
    else runs.push({ face, text: character });
  }
  let width = 0;
  const outlines: (() => string)[] = [];
  for (const { face, text } of runs) {
    if (!face) continue;
    const { glyphs, positions } = face.layout(text);
    const unit = 1 / face.unitsPerEm;
    for (const [index, glyph] of glyphs.entries()) {
      // The y axis is flipped, because it points up in a font and down in SVG.
      const transform = `translate(${width}) scale(${unit} ${-unit})`;
      outlines.push(() => `<path transform="${transform}" d="${glyph.path.toSVG()}"/>`);
      width += (positions[index]?.xAdvance ?? 0) * unit;
    }
  }
  return { width, draw: () => outlines.map((outline) => outline()).join('') };
}

function typesetAsOutlines(text: string, size: number, { x, y, width, color }: TextBox): TypesetText {
  const fits = (line: string): boolean => shapeLine(line.trimEnd()).width * size <= width;
  // Lines break at spaces. A word that is wider than the box may break at any character.
  const pieces = text.split(/(?<= )/).flatMap((word) => (fits(word) ? [word] : [...word]));
  const lines: string[] = [];
  for (const piece of pieces) {
    if (lines.length > 0 && fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  const drawn = lines.map((line, index) => {
    const baseline = y + size * (FIRST_BASELINE + index * LINE_HEIGHT);
    return `<g fill="${color}" transform="translate(${x} ${baseline}) scale(${size})">${shapeLine(line).draw()}</g>`;
  });
  return { svg: drawn.join(''), height: lines.length * size * LINE_HEIGHT };
}

/**
 * Renders text as an embedded PNG with sharp, whose Pango library finds fonts, breaks lines and orders right-to-left
 * text.
 */
async function typesetWithSystemFonts(
  text: string,
  size: number,
  { x, y, width, color, font }: TextBox,
): Promise<TypesetText> {
  const { data, info } = await sharp({
    text: {
      text: `<span foreground="${color}">${escapeHtml(text)}</span>`,
      font: `${font?.family ?? 'serif'}, ${size}px`,
      ...(font && { fontfile: font.file }),
      width,
      wrap: 'word-char',
      rgba: true,
    },
  })
    .png()
    .toBuffer({ resolveWithObject: true });
  const padding = size * SYSTEM_TEXT_PADDING;
  const geometry = `x="${x}" y="${y + Math.round(padding)}" width="${info.width}" height="${info.height}"`;
  return {
    svg: `<image ${geometry} href="data:image/png;base64,${data.toString('base64')}"/>`,
    height: info.height + 2 * padding,
  };
}
