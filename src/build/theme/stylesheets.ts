import { readFileSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { digestOfFile } from '../../cache/file-digest.ts';
import { CONFIG_FILE } from '../../config/load.ts';
import type { ThemeConfig } from '../../config/theme.ts';
import { holdsLocation } from '../../media/location.ts';
import { decodePath, encodePath } from '../../model/paths.ts';
import type { Place, Problems } from '../../model/problem.ts';
import { type OwnStyles, published } from '../../theme/assets.ts';

export interface SiteStyles extends OwnStyles {
  /** The files that were read or looked for. The preview watches them. */
  sources: string[];
}

/**
 * Matches the URLs that are left unchanged: those with a scheme (including `data:`), root-relative paths, fragments and
 * the empty URL.
 */
const NOT_A_FILE = /^([a-z][a-z\d+.-]*:|[/#]|$)/i;

/**
 * Bundles the user's styles: the config's theme variables, followed by the stylesheets in `theme.css`. The result also
 * lists the fonts and images that those stylesheets refer to.
 */
export async function siteStyles(root: string, theme: ThemeConfig, problems: Problems): Promise<SiteStyles> {
  const styles: SiteStyles = { css: variablesCss(theme.variables), files: [], sources: [] };
  for (const sheet of theme.css) {
    try {
      styles.css += await bundled(root, resolve(root, sheet), styles, problems);
    } catch (caught) {
      const { message, fileName, loc } = caught as Error & { fileName?: string; loc?: { line: number } };
      const place = fileName ? { file: relative(root, fileName), line: loc?.line } : { file: CONFIG_FILE };
      problems.error(place, `The stylesheet ${sheet} cannot be read: ${message}`, 'Correct the CSS or the path.');
    }
  }
  return styles;
}

function variablesCss({ light, dark, fonts }: ThemeConfig['variables']): string {
  return [
    rule('screen and (prefers-color-scheme: light)', 'color', light),
    rule('screen and (prefers-color-scheme: dark)', 'color', dark),
    rule('all', 'font', fonts),
  ].join('');
}

/** Returns a media rule that sets `--KIND-NAME` for each given value, or an empty string if no value is given. */
function rule(media: string, kind: string, values: Record<string, string | undefined>): string {
  const declarations = Object.entries(values).flatMap(([name, value]) => (value ? `--${kind}-${name}: ${value};` : []));
  return declarations.length > 0 ? `@media ${media} { :root { ${declarations.join(' ')} } }\n` : '';
}

/**
 * Returns a stylesheet's CSS with its local imports inlined and its URLs rewritten. Appends the assets that it uses to
 * `files`, and every path that it reads to `sources`.
 */
async function bundled(
  root: string,
  sheet: string,
  { files, sources }: SiteStyles,
  problems: Problems,
): Promise<string> {
  const { bundleAsync } = await import('lightningcss');
  const { code, dependencies } = await bundleAsync({
    filename: sheet,
    projectRoot: root,
    analyzeDependencies: { preserveImports: true },
    resolver: {
      resolve: (url, from) => (NOT_A_FILE.test(url) ? { external: url } : resolve(dirname(from), decodePath(url))),
      read(file) {
        sources.push(file);
        if (!digestOfFile(file)) throw new Error(`${relative(root, file)} is not a file.`);
        return readFileSync(file, 'utf8').replace(/^\ufeff/, '');
      },
    },
  });

  /**
   * Adds the file that a `url()` names to `files`, and returns the URL of its copy, relative to the site's stylesheet.
   */
  async function publish(url: string, from: string, place: Place): Promise<string> {
    const [, path = '', suffix] = /^([^?#]*)(.*)$/s.exec(url) ?? [];
    const file = resolve(dirname(from), decodePath(path));
    sources.push(file);
    if (!digestOfFile(file)) {
      problems.error(place, `url(${url}) is not a file.`, "Give its path from the stylesheet's folder.");
      return url;
    }
    if (await holdsLocation(file)) {
      const cause = `${url} says where it was taken, and is published as it is.`;
      problems.warn(place, cause, 'Remove the location from the file.');
    }
    const asset = await published(file, basename(file));
    files.push(asset);
    return encodePath(basename(asset.path)) + suffix;
  }

  let css = Buffer.from(code).toString();
  // Lightning CSS has replaced each URL with a placeholder, which this loop replaces with the final URL.
  for (const dependency of dependencies ?? []) {
    if (dependency.type !== 'url' && dependency.type !== 'import') continue;
    const { url, placeholder, loc } = dependency;
    const place = { file: relative(root, loc.filePath), line: loc.start.line };
    const target = NOT_A_FILE.test(url) ? url : await publish(url, loc.filePath, place);
    css = css.replaceAll(`"${placeholder}"`, () => JSON.stringify(target));
  }
  return css;
}
