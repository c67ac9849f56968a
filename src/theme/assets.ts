import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, extname, join } from 'node:path';
import { digestOf } from '../model/digest.ts';

export type ThemeFile = { path: string } & ({ content: string } | { file: string });

export interface ThemeAssets {
  /** The site path of the one stylesheet, which is among `files`. */
  stylesheet: string;
  files: ThemeFile[];
}

interface Typeface {
  /** Its `@font-face` rules, one for each style and script. */
  css: string;
  files: ThemeFile[];
}

/** In the order of the cascade. */
const STYLES = [
  'variables',
  'base',
  'frame',
  'profile',
  'prose',
  'code',
  'timeline',
  'post',
  'pictures',
  'indexes',
  'print',
];

const FONT_URL = /(?<=url\()\.\/files\/[^)]+/g;

export async function themeAssets(): Promise<ThemeAssets> {
  const typefaces = await Promise.all([
    typeface('literata', ['opsz.css', 'opsz-italic.css']),
    typeface('instrument-sans', ['wght.css']),
  ]);
  const styles = await Promise.all(
    STYLES.map((name) => readFile(new URL(`styles/${name}.css`, import.meta.url), 'utf8')),
  );
  const content = compact([...typefaces.map(({ css }) => css), ...styles].join('\n'));
  const stylesheet = themePath('style.css', content);
  return { stylesheet, files: [{ path: stylesheet, content }, ...typefaces.flatMap(({ files }) => files)] };
}

/** The Open Font License asks that its text travel with the fonts. */
async function typeface(name: string, sheets: string[]): Promise<Typeface> {
  const licenseFile = createRequire(import.meta.url).resolve(`@fontsource-variable/${name}/LICENSE`);
  const folder = dirname(licenseFile);
  const files = [await published(licenseFile, `${name}-license.txt`)];

  let css = (await Promise.all(sheets.map((sheet) => readFile(join(folder, sheet), 'utf8')))).join('\n');
  for (const url of css.match(FONT_URL) ?? []) {
    const font = await published(join(folder, url), basename(url));
    files.push(font);
    css = css.replace(url, basename(font.path));
  }
  return { css, files };
}

async function published(file: string, name: string): Promise<ThemeFile> {
  return { path: themePath(name, await readFile(file)), file };
}

function themePath(name: string, content: string | Uint8Array): string {
  const ending = extname(name);
  return `/theme/${basename(name, ending)}.${digestOf(content)}${ending}`;
}

/** Drops comments, indentation and empty lines. Compression does the rest. */
function compact(css: string): string {
  return css.replace(/\/\*.*?\*\//gs, '').replace(/^\s+/gm, '');
}
