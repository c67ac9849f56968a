import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { isAbsolute, join, normalize, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hashFile } from '../../cache/file-digest.ts';
import { CONFIG_FILE } from '../../config/load.ts';
import type { ThemeConfig } from '../../config/theme.ts';
import { combineDigests, digestOf } from '../../model/digest.ts';
import { assetHrefOf } from '../../model/paths.ts';
import { type Problems, type SourceLocation, UserError } from '../../model/problem.ts';
import { packageFile } from '../../runtime/package.ts';
import type { ThemeFile } from '../../theme/assets.ts';
import type { PageContext } from '../../theme/views.ts';
import { compileThemeCached } from './cache.ts';
import { listThemeComponents } from './components.ts';
import { ASSETS_PLACEHOLDER } from './job.ts';
import { findFailingComponent } from './stack-trace.ts';

/** A compiled theme, ready to render pages. */
export interface ThemeRenderer {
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

/** The overrides: for each component name, the site's own file that replaces the theme's. */
type Components = ThemeConfig['components'];

/**
 * Returns a renderer for the theme with the site's component overrides.
 * Without overrides, it uses the theme that was compiled with the package, and starts neither Astro nor Vite. It also
 * falls back on that theme after reporting an error in the overrides.
 */
export async function openThemeRenderer(
  siteRoot: string,
  components: Components,
  cacheDir: string,
  problems: Problems,
): Promise<ThemeRenderer> {
  const overrideFiles = Object.values(components);
  if (overrideFiles.length === 0) return openPackagedRenderer();
  const root = realpathSync(siteRoot);
  const overrides = Object.fromEntries(Object.entries(components).map(([name, file]) => [name, resolve(root, file)]));
  if (!validateOverrides(root, components, problems)) return openPackagedRenderer(Object.values(overrides));

  const { folder, inputs, failure } = await compileThemeCached(root, overrides, cacheDir);
  const sources = [...Object.values(overrides), ...Object.keys(inputs)];
  if (failure) {
    const { file, line, message } = failure;
    const location =
      file && isAbsolute(file) ? { file: relative(root, file), line } : guessErrorLocation(overrideFiles);
    problems.error(
      location,
      `The theme cannot be compiled with the site's components: ${message}`,
      suggestFix(location, overrideFiles),
    );
    return openPackagedRenderer(sources);
  }

  const render = createPageRenderer(join(folder, 'server'));
  const overrideDigests = Object.entries(overrides).map(([name, file]) => name + inputs[file]);
  return {
    digest: digestOf(combineDigests(Object.values(inputs)) + overrideDigests.sort().join()),
    hasOverrides: true,
    files: listClientFiles(join(folder, 'client/theme')),
    sources,
    async renderPage(context) {
      try {
        const html = String(await render(context));
        // The theme was compiled with a placeholder where the address of the site's assets belongs.
        return Buffer.from(html.replaceAll(`${ASSETS_PLACEHOLDER}/`, () => assetHrefOf(context.site, '/')));
      } catch (error) {
        const location = findFailingComponent(error) ?? guessErrorLocation(overrideFiles);
        const message = error instanceof Error ? error.message : error;
        throw new UserError(
          `A component failed on the page ${context.view.path}: ${message}`,
          suggestFix(location, overrideFiles),
          location,
        );
      }
    },
  };
}

/** Returns the renderer for the precompiled theme that ships in the package. `sources` are the files to watch. */
function openPackagedRenderer(sources: string[] = []): ThemeRenderer {
  const digest = readFileSync(packageFile('lib/theme/digest'), 'utf8');
  return {
    digest,
    hasOverrides: false,
    files: [],
    sources,
    renderPage: createPageRenderer(packageFile('lib/theme/server')),
  };
}

/** Returns a function that renders pages with the compiled theme in `folder`, which it imports on first use. */
function createPageRenderer(folder: string): ThemeRenderer['renderPage'] {
  let compiled: Promise<Pick<ThemeRenderer, 'renderPage'>> | undefined;
  return async (context) => {
    compiled ??= import(pathToFileURL(join(folder, 'entry.mjs')).href);
    return (await compiled).renderPage(context);
  };
}

/** Reports each override that has an unknown component name or a missing file. Returns true if there are none. */
function validateOverrides(root: string, components: Components, problems: Problems): boolean {
  const names = [...listThemeComponents().keys()].sort();
  const unknown = Object.keys(components).filter((name) => !names.includes(name));
  // `hashFile` returns an empty string for anything that is not a file.
  const missing = Object.entries(components).filter(([, file]) => !hashFile(resolve(root, file)));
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
function guessErrorLocation([first = '', ...others]: string[]): SourceLocation {
  return { file: others.length > 0 ? CONFIG_FILE : normalize(first) };
}

function suggestFix({ file }: SourceLocation, overrideFiles: string[]): string {
  return file === CONFIG_FILE ? `Look for the cause in ${overrideFiles.join(', ')}.` : 'Correct the file.';
}

function listClientFiles(folder: string): ThemeFile[] {
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.map((name) => ({ path: `/theme/${name}`, file: join(folder, name) }));
}
