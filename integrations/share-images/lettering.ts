import { readFileSync } from 'node:fs';
import { create, type Font } from 'fontkit';
import sharp from 'sharp';
import { escapeHtml } from '../../src/index.ts';

/** For scripts that the theme's typeface lacks. */
export interface OwnFont {
  file: string;
  family: string;
}

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
  /** The first at which the text fits is used. At the last, it is cut short. */
  sizes: number[];
  color: string;
  font?: OwnFont;
}

interface Lettering {
  svg: string;
  height: number;
}

const LEADING = 1.2;
/** More characters than any box holds. */
const LONGEST = 200;
const EMOJI = /\p{RGI_Emoji}/gv;

const FACES = ['latin', 'latin-ext', 'vietnamese', 'cyrillic', 'cyrillic-ext', 'greek'].map((subset) => {
  const file = import.meta.resolve(`@fontsource-variable/literata/files/literata-${subset}-opsz-normal.woff2`);
  return (create(readFileSync(new URL(file))) as Font).getVariation({ wght: 480, opsz: 36 });
});

/** Text as SVG, fitted into a box. What the theme's typeface covers is drawn as outlines, the same on every machine. */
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
  while (result.height > box.height && kept.length > 1) {
    kept = kept.slice(0, Math.floor(kept.length * 0.9));
    result = await set(`${kept.join('').replace(/[.,;:]* \S{0,12}$/, '')}…`, Math.min(...box.sizes), box);
  }
  return result;
}

function faceOf(character: string): Font | undefined {
  return FACES.find((face) => face.hasGlyphForCodePoint(character.codePointAt(0) ?? 0));
}

/** Gives the line's outlines, and its width, at a size of 1. */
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

/** Pango finds fonts, breaks lines and orders right-to-left text. */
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
