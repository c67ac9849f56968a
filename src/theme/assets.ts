import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, extname, join } from 'node:path';
import { digestOf } from '../model/digest.ts';
import type { Site } from '../model/site.ts';
import { minifyCss, readStylesheets } from './styles.ts';

/**
 * A file that is published at a site path under `/theme/`. It is either generated text, or a copy of a file on disk.
 */
export type ThemeFile = { path: string } & ({ content: string; type: string } | { file: string });

export interface ThemeAssets {
  /** The site path of the site's single stylesheet, which is one of `files`. */
  stylesheet: string;
  /** The site path of the script that loads a post's responses. Only a site with a companion server has it. */
  script?: string;
  /** The site path of the script that adds copy buttons to code blocks. */
  copyScript: string;
  files: ThemeFile[];
}

/** The CSS that a site appends to the theme's stylesheet, and the files that the CSS refers to. */
export interface UserStyles {
  css: string;
  files: ThemeFile[];
}

interface Typeface {
  /** The typeface's `@font-face` rules, one for each style and writing system. */
  css: string;
  files: ThemeFile[];
}

/** The files of `styles/` that every site uses, in cascade order. */
const STYLESHEET_NAMES = [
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
  'structure',
  'print',
];

/** Matches a whole line that holds a CSS `@import`. */
const IMPORT_RULE = /^@import .*\n/gm;

/** Matches the relative path inside each `url()` of a Fontsource stylesheet. */
const FONT_URL = /(?<=url\()\.\/files\/[^)]+/g;

/** The fonts are read and hashed once in a process, since a preview or a companion builds many times. */
let loadedTypefaces: Promise<Typeface[]> | undefined;

/** Builds the stylesheet, fonts and scripts that a site publishes under `/theme/`. */
export async function buildThemeAssets(
  { companionUrl }: Pick<Site, 'companionUrl'>,
  userStyles: UserStyles,
): Promise<ThemeAssets> {
  // Fontsource names each stylesheet after the axis that varies: `opsz` is optical size and `wght` is weight.
  loadedTypefaces ??= Promise.all([
    loadTypeface('literata', ['opsz.css', 'opsz-italic.css']),
    loadTypeface('instrument-sans', ['wght.css']),
  ]);
  const typefaces = await loadedTypefaces;
  const styles = await readStylesheets(companionUrl ? [...STYLESHEET_NAMES, 'responses'] : STYLESHEET_NAMES);
  // The user's `@import` rules move to the top, because browsers ignore an `@import` that follows other rules.
  const imports = userStyles.css.match(IMPORT_RULE) ?? [];
  const fontFaceRules = typefaces.map(({ css }) => minifyCss(css));
  const content = [...imports, ...fontFaceRules, styles + userStyles.css.replace(IMPORT_RULE, '')].join('\n');
  const stylesheet = toHashedPath('style.css', content);
  const copyScript = await loadScript('copy-code.js');
  const files = [
    { path: stylesheet, content, type: 'text/css' },
    copyScript,
    ...[...typefaces, userStyles].flatMap(({ files }) => files),
  ];
  const assets = { stylesheet, copyScript: copyScript.path, files };
  if (!companionUrl) return assets;

  const script = await loadScript('responses.js');
  return { ...assets, script: script.path, files: [...files, script] };
}

async function loadScript(name: string): Promise<ThemeFile> {
  const content = await readFile(new URL(`scripts/${name}`, import.meta.url), 'utf8');
  return { path: toHashedPath(name, content), content, type: 'text/javascript' };
}

/**
 * Loads a typeface from its Fontsource package. The licence is published too, because the SIL Open Font License
 * requires its text to be distributed with the fonts.
 */
async function loadTypeface(name: string, sheets: string[]): Promise<Typeface> {
  const licenseFile = createRequire(import.meta.url).resolve(`@fontsource-variable/${name}/LICENSE`);
  const folder = dirname(licenseFile);
  const files = [await createThemeFile(licenseFile, `${name}-license.txt`)];

  let css = (await Promise.all(sheets.map((sheet) => readFile(join(folder, sheet), 'utf8')))).join('\n');
  for (const url of css.match(FONT_URL) ?? []) {
    const font = await createThemeFile(join(folder, url), basename(url));
    files.push(font);
    css = css.replace(url, basename(font.path));
  }
  return { css, files };
}

/** Returns the theme file that publishes a copy of `file`, under `name` with a digest of the content added. */
export async function createThemeFile(file: string, name: string): Promise<ThemeFile> {
  return { path: toHashedPath(name, await readFile(file)), file };
}

/** Returns `/theme/NAME.DIGEST.EXT`. The path changes with the content, so browsers can cache the file forever. */
function toHashedPath(name: string, content: string | Uint8Array): string {
  const extension = extname(name);
  return `/theme/${basename(name, extension)}.${digestOf(content)}${extension}`;
}
