import { readFileSync } from 'node:fs';
import { create, type Font } from 'fontkit';
import sharp from 'sharp';
import { escapeHtml } from '../../src/index.ts';

/** A font that the site supplies for scripts that the theme's typeface lacks. */
export interface OwnFont {
  file: string;
  family: string;
}

interface Box {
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
  font?: OwnFont;
}

interface Lettering {
  svg: string;
  height: number;
}

const LEADING = 1.2;
/** Text is cut to this length before layout. No box has room for so many characters. */
const LONGEST = 200;
const EMOJI = /\p{RGI_Emoji}/gv;

/** The theme's typeface, Literata, which is packaged as one file for each range of characters. */
const FACES = ['latin', 'latin-ext', 'vietnamese', 'cyrillic', 'cyrillic-ext', 'greek'].map((subset) => {
  const file = import.meta.resolve(`@fontsource-variable/literata/files/literata-${subset}-opsz-normal.woff2`);
  return (create(readFileSync(new URL(file))) as Font).getVariation({ wght: 480, opsz: 36 });
});

/**
 * Lays out text as SVG that fits in a box, leaving out emoji. If the theme's typeface has every character, the text is
 * drawn as outlines, which look the same on every machine. Otherwise the system's fonts are used.
 */
export async function lettering(written: string, box: Box): Promise<Lettering> {
  const text = written
    .normalize()
    .replace(EMOJI, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  if (!text) return { svg: '', height: 0 };
  const set = [...text].every(faceOf) ? inOutlines : inMachineFonts;
  let kept = [...text].slice(0, LONGEST);
  let result = { svg: '', height: 0 };
  for (const size of box.sizes) {
    result = await set(kept.join(''), size, box);
    if (result.height <= box.height) return result;
  }
  // The text is too long even at the smallest size, so a tenth is dropped at a time, preferably at a word boundary.
  while (result.height > box.height && kept.length > 1) {
    kept = kept.slice(0, Math.floor(kept.length * 0.9));
    result = await set(`${kept.join('').replace(/[.,;:]* \S{0,12}$/, '')}…`, Math.min(...box.sizes), box);
  }
  return result;
}

function faceOf(character: string): Font | undefined {
  return FACES.find((face) => face.hasGlyphForCodePoint(character.codePointAt(0) ?? 0));
}

/** Lays out one line at a font size of 1. Returns its width, and a function that draws its glyphs as SVG paths. */
function shape(line: string): { width: number; draw(): string } {
  const runs: { face: Font | undefined; text: string }[] = [];
  for (const character of line) {
    const [face, run] = [faceOf(character), runs.at(-1)];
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
      const transform = `translate(${width}) scale(${unit} ${-unit})`;
      outlines.push(() => `<path transform="${transform}" d="${glyph.path.toSVG()}"/>`);
      width += (positions[index]?.xAdvance ?? 0) * unit;
    }
  }
  return { width, draw: () => outlines.map((outline) => outline()).join('') };
}

function inOutlines(text: string, size: number, { x, y, width, color }: Box): Lettering {
  const fits = (line: string): boolean => shape(line.trimEnd()).width * size <= width;
  // Lines break at spaces. A word that is wider than the box may break at any character.
  const pieces = text.split(/(?<= )/).flatMap((word) => (fits(word) ? [word] : [...word]));
  const lines: string[] = [];
  for (const piece of pieces) {
    if (lines.length > 0 && fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  const drawn = lines.map((line, index) => {
    const baseline = y + size * (0.9 + index * LEADING);
    return `<g fill="${color}" transform="translate(${x} ${baseline}) scale(${size})">${shape(line).draw()}</g>`;
  });
  return { svg: drawn.join(''), height: lines.length * size * LEADING };
}

/**
 * Renders text as an embedded PNG with sharp, whose Pango library finds fonts, breaks lines and orders right-to-left
 * text.
 */
async function inMachineFonts(text: string, size: number, { x, y, width, color, font }: Box): Promise<Lettering> {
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
  const place = `x="${x}" y="${y + Math.round(size / 8)}" width="${info.width}" height="${info.height}"`;
  return {
    svg: `<image ${place} href="data:image/png;base64,${data.toString('base64')}"/>`,
    height: info.height + size / 4,
  };
}
