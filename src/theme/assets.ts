import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, extname, join } from 'node:path';
import { digestOf } from '../model/digest.ts';
import type { Site } from '../model/site.ts';
import { compact, stylesOf } from './styles.ts';

export type ThemeFile = { path: string } & ({ content: string; type: string } | { file: string });

export interface ThemeAssets {
  /** The site path of the one stylesheet, which is among `files`. */
  stylesheet: string;
  /** Likewise of the script that loads responses. Only a site with a companion has it. */
  script?: string;
  files: ThemeFile[];
}

/** What a site adds to the stylesheet, and the files that it points at. */
export interface OwnStyles {
  css: string;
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

const IMPORT_RULE = /^@import .*\n/gm;

const FONT_URL = /(?<=url\()\.\/files\/[^)]+/g;

export async function themeAssets({ companionUrl }: Pick<Site, 'companionUrl'>, own: OwnStyles): Promise<ThemeAssets> {
  const typefaces = await Promise.all([
    typeface('literata', ['opsz.css', 'opsz-italic.css']),
    typeface('instrument-sans', ['wght.css']),
  ]);
  const styles = await stylesOf(companionUrl ? [...STYLES, 'responses'] : STYLES);
  // A browser heeds `@import` only at the top.
  const imports = own.css.match(IMPORT_RULE) ?? [];
  const faces = typefaces.map(({ css }) => compact(css));
  const content = [...imports, ...faces, styles + own.css.replace(IMPORT_RULE, '')].join('\n');
  const stylesheet = themePath('style.css', content);
  const files = [{ path: stylesheet, content, type: 'text/css' }, ...[...typefaces, own].flatMap(({ files }) => files)];
  if (!companionUrl) return { stylesheet, files };

  const code = await readFile(new URL('scripts/responses.js', import.meta.url), 'utf8');
  const script = themePath('responses.js', code);
  return { stylesheet, script, files: [...files, { path: script, content: code, type: 'text/javascript' }] };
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

export async function published(file: string, name: string): Promise<ThemeFile> {
  return { path: themePath(name, await readFile(file)), file };
}

function themePath(name: string, content: string | Uint8Array): string {
  const ending = extname(name);
  return `/theme/${basename(name, ending)}.${digestOf(content)}${ending}`;
}
