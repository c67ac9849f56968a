import { readFileSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { hashFile } from '../../cache/file-digest.ts';
import { CONFIG_FILE } from '../../config/load.ts';
import type { ThemeConfig } from '../../config/theme.ts';
import { mayContainLocation } from '../../media/location.ts';
import { decodePath, encodePath } from '../../model/paths.ts';
import type { Problems, SourceLocation } from '../../model/problem.ts';
import { createThemeFile, type UserStyles } from '../../theme/assets.ts';

export interface BundledUserStyles extends UserStyles {
  /** The files that were read or looked for. The preview watches them. */
  sources: string[];
}

/**
 * Matches the URLs that are left unchanged: those with a scheme (including `data:`), root-relative paths, fragments and
 * the empty URL.
 */
const NON_FILE_URL = /^([a-z][a-z\d+.-]*:|[/#]|$)/i;
/** Splits a URL into its path and the query or fragment that follows. */
const PATH_AND_SUFFIX = /^([^?#]*)(.*)$/s;
const BYTE_ORDER_MARK = /^\ufeff/;

/**
 * Joins the user's styles into one text: the config's theme variables, followed by the stylesheets that its `theme.css`
 * key names. The result also lists the fonts and images that those stylesheets refer to.
 */
export async function bundleUserStyles(
  root: string,
  theme: ThemeConfig,
  problems: Problems,
): Promise<BundledUserStyles> {
  const styles: BundledUserStyles = { css: renderVariablesCss(theme.variables), files: [], sources: [] };
  for (const sheet of theme.css) {
    try {
      styles.css += await bundleStylesheet(root, resolve(root, sheet), styles, problems);
    } catch (error) {
      const { message, fileName, loc } = error as Error & { fileName?: string; loc?: { line: number } };
      const location = fileName ? { file: relative(root, fileName), line: loc?.line } : { file: CONFIG_FILE };
      problems.error(location, `The stylesheet ${sheet} cannot be read: ${message}`, 'Correct the CSS or the path.');
    }
  }
  return styles;
}

function isFile(path: string): boolean {
  // `hashFile` returns an empty string for anything that is not a file.
  return hashFile(path) !== '';
}

function renderVariablesCss({ light, dark, fonts }: ThemeConfig['variables']): string {
  return [
    renderMediaRule('screen and (prefers-color-scheme: light)', 'color', light),
    renderMediaRule('screen and (prefers-color-scheme: dark)', 'color', dark),
    renderMediaRule('all', 'font', fonts),
  ].join('');
}

/** Returns a media rule that sets `--KIND-NAME` for each given value, or an empty string if no value is given. */
function renderMediaRule(media: string, kind: string, values: Record<string, string | undefined>): string {
  const declarations = Object.entries(values).flatMap(([name, value]) => (value ? `--${kind}-${name}: ${value};` : []));
  return declarations.length > 0 ? `@media ${media} { :root { ${declarations.join(' ')} } }\n` : '';
}

/**
 * Returns a stylesheet's CSS with its local imports inlined and its URLs rewritten. Appends the assets that it uses to
 * `files`, and every path that it reads to `sources`.
 */
async function bundleStylesheet(
  root: string,
  sheet: string,
  { files, sources }: BundledUserStyles,
  problems: Problems,
): Promise<string> {
  const { bundleAsync } = await import('lightningcss');
  const { code, dependencies } = await bundleAsync({
    filename: sheet,
    projectRoot: root,
    analyzeDependencies: { preserveImports: true },
    resolver: {
      resolve: (url, importer) =>
        NON_FILE_URL.test(url) ? { external: url } : resolve(dirname(importer), decodePath(url)),
      read(file) {
        sources.push(file);
        if (!isFile(file)) throw new Error(`${relative(root, file)} is not a file.`);
        return readFileSync(file, 'utf8').replace(BYTE_ORDER_MARK, '');
      },
    },
  });

  /**
   * Adds the file that a `url()` names to `files`, and returns the URL of its copy, relative to the site's stylesheet.
   */
  async function addAsset(url: string, importer: string, location: SourceLocation): Promise<string> {
    const [, path = '', suffix] = PATH_AND_SUFFIX.exec(url) ?? [];
    const file = resolve(dirname(importer), decodePath(path));
    sources.push(file);
    if (!isFile(file)) {
      problems.error(location, `url(${url}) is not a file.`, "Give its path from the stylesheet's folder.");
      return url;
    }
    if (await mayContainLocation(file)) {
      const cause = `${url} says where it was taken, and is published as it is.`;
      problems.warn(location, cause, 'Remove the location from the file.');
    }
    const asset = await createThemeFile(file, basename(file));
    files.push(asset);
    return encodePath(basename(asset.path)) + suffix;
  }

  let css = Buffer.from(code).toString();
  // Lightning CSS has replaced each URL with a placeholder, which this loop replaces with the final URL.
  for (const dependency of dependencies ?? []) {
    if (dependency.type !== 'url' && dependency.type !== 'import') continue;
    const { url, placeholder, loc } = dependency;
    const location = { file: relative(root, loc.filePath), line: loc.start.line };
    const target = NON_FILE_URL.test(url) ? url : await addAsset(url, loc.filePath, location);
    css = css.replaceAll(`"${placeholder}"`, () => JSON.stringify(target));
  }
  return css;
}
