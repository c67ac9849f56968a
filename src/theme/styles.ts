import { readFile } from 'node:fs/promises';

/** Files of `styles/`, joined in the order given. */
export async function stylesOf(names: string[]): Promise<string> {
  const sheets = names.map((name) => readFile(new URL(`styles/${name}.css`, import.meta.url), 'utf8'));
  return compact((await Promise.all(sheets)).join('\n'));
}

/** Drops comments, indentation and empty lines. Compression does the rest. */
export function compact(css: string): string {
  return css.replace(/\/\*.*?\*\//gs, '').replace(/^\s+/gm, '');
}
