import { readFile } from 'node:fs/promises';

/** Reads the named files of `styles/`, and returns them joined in the given order and minified. */
export async function readStylesheets(names: string[]): Promise<string> {
  const sheets = names.map((name) => readFile(new URL(`styles/${name}.css`, import.meta.url), 'utf8'));
  return minifyCss((await Promise.all(sheets)).join('\n'));
}

/** Removes comments, indentation and empty lines. HTTP compression makes further minifying unnecessary. */
export function minifyCss(css: string): string {
  const withoutComments = css.replace(/\/\*.*?\*\//gs, '');
  return withoutComments.replace(/^\s+/gm, '');
}
