import { pathToFileURL } from 'node:url';
import { packageFile } from '../../package.ts';
import type { PageContext } from '../../theme/views.ts';

/** Compiled along with the package, so that building a site starts neither Astro nor Vite. */
const COMPILED_THEME = pathToFileURL(packageFile('lib/theme/entry.mjs')).href;

let compiled: Promise<{ renderPage(context: PageContext): Promise<string> }> | undefined;

export async function renderPage(context: PageContext): Promise<string> {
  compiled ??= import(COMPILED_THEME);
  return (await compiled).renderPage(context);
}
