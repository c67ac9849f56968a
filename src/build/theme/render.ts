import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { digestOfFile } from '../../cache/file-digest.ts';
import { CONFIG_FILE } from '../../config/load.ts';
import type { ThemeConfig } from '../../config/theme.ts';
import { digestOf, digestOfAll } from '../../model/digest.ts';
import { assetHrefOf } from '../../model/paths.ts';
import { Fault, type Place, type Problems } from '../../model/problem.ts';
import { packageFile } from '../../package.ts';
import type { ThemeFile } from '../../theme/assets.ts';
import type { PageContext } from '../../theme/views.ts';
import { componentBehind } from './blame.ts';
import { compiledTheme } from './cache.ts';
import { themeComponents } from './components.ts';
import { ASSETS_MARK } from './job.ts';

/** A compiled theme, ready to render pages. */
export interface Renderer {
  /** A digest that changes whenever the compiled theme does, whether that is the packaged theme or the site's own. */
  digest: string;
  /** Whether the site overrides any component. An override may read any part of the site, on any page. */
  hasOverrides: boolean;
  /** The styles, scripts and images that the overriding components need in the browser. */
  files: ThemeFile[];
  /** The files that were read or looked for to compile the overrides. The preview watches them. */
  sources: string[];
  renderPage(context: PageContext): Promise<Buffer>;
}

type Components = ThemeConfig['components'];

/**
 * Returns a renderer for the theme with the site's component overrides.
 * Without overrides, it uses the theme that was compiled with the package, and starts neither Astro nor Vite. It also
 * falls back on that theme after reporting an error in the overrides.
 */
export async function openRenderer(
  siteRoot: string,
  components: Components,
  cacheDir: string,
  problems: Problems,
): Promise<Renderer> {
  const named = Object.values(components);
  if (named.length === 0) return packaged([]);
  const root = realpathSync(siteRoot);
  const overrides = Object.fromEntries(Object.entries(components).map(([name, file]) => [name, resolve(root, file)]));
  if (!areSound(root, components, problems)) return packaged(Object.values(overrides));

  const { folder, inputs, failure } = await compiledTheme(root, overrides, cacheDir);
  const sources = [...Object.values(overrides), ...Object.keys(inputs)];
  if (failure) {
    const { file, line, message } = failure;
    const place = file && isAbsolute(file) ? { file: relative(root, file), line } : suspectAmong(named);
    problems.error(place, `The theme cannot be compiled with the site's components: ${message}`, fixFor(place, named));
    return packaged(sources);
  }

  const render = pageRenderer(join(folder, 'server'));
  const choices = Object.entries(overrides).map(([name, file]) => name + inputs[file]);
  return {
    digest: digestOf(digestOfAll(Object.values(inputs)) + choices.sort().join()),
    hasOverrides: true,
    files: browserFiles(join(folder, 'client/theme')),
    sources,
    async renderPage(context) {
      try {
        const html = String(await render(context));
        return Buffer.from(html.replaceAll(`${ASSETS_MARK}/`, () => assetHrefOf(context.site, '/')));
      } catch (caught) {
        const place = componentBehind(caught) ?? suspectAmong(named);
        const message = caught instanceof Error ? caught.message : caught;
        throw new Fault(`A component failed on the page ${context.view.path}: ${message}`, fixFor(place, named), place);
      }
    },
  };
}

/** Returns the renderer for the precompiled theme that ships in the package. */
function packaged(sources: string[]): Renderer {
  const digest = readFileSync(packageFile('lib/theme/digest'), 'utf8');
  return { digest, hasOverrides: false, files: [], sources, renderPage: pageRenderer(packageFile('lib/theme/server')) };
}

/** Returns a function that renders pages with the compiled theme in `folder`, which it imports on first use. */
function pageRenderer(folder: string): Renderer['renderPage'] {
  let compiled: Promise<Pick<Renderer, 'renderPage'>> | undefined;
  return async (context) => {
    compiled ??= import(pathToFileURL(join(folder, 'entry.mjs')).href);
    return (await compiled).renderPage(context);
  };
}

/** Reports each override that has an unknown component name or a missing file. Returns true if there are none. */
function areSound(root: string, components: Components, problems: Problems): boolean {
  const names = [...themeComponents().keys()].sort();
  const unknown = Object.keys(components).filter((name) => !names.includes(name));
  const missing = Object.entries(components).filter(([, file]) => !digestOfFile(resolve(root, file)));
  for (const name of unknown) {
    const cause = `\`theme.components.${name}\` is not a component of the theme.`;
    problems.error({ file: CONFIG_FILE }, cause, `The names are ${names.join(', ')}.`);
  }
  for (const [name, file] of missing) {
    const cause = `\`theme.components.${name}\` names ${file}, which is not a file.`;
    problems.error({ file: CONFIG_FILE }, cause, "Give its path from the site's folder.");
  }
  return unknown.length + missing.length === 0;
}

/** Picks a location for an error that has none: the override's file if there is only one, or else the config file. */
function suspectAmong([first = '', ...others]: string[]): Place {
  return { file: others.length > 0 ? CONFIG_FILE : join(first) };
}

function fixFor({ file }: Place, named: string[]): string {
  return file === CONFIG_FILE ? `Look for the cause in ${named.join(', ')}.` : 'Correct the file.';
}

function browserFiles(folder: string): ThemeFile[] {
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.map((name) => ({ path: `/theme/${name}`, file: join(folder, name) }));
}
