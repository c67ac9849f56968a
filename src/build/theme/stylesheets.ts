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
  /** What was read, or looked for. */
  sources: string[];
}

/** Full URLs, `data:`, paths from the host's root and fragments are left as they are. */
const NOT_A_FILE = /^([a-z][a-z\d+.-]*:|[/#]|$)/i;

/** The site's variables and then its stylesheets, with the fonts and pictures that those point at. */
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

function rule(media: string, kind: string, values: Record<string, string | undefined>): string {
  const declarations = Object.entries(values).flatMap(([name, value]) => (value ? `--${kind}-${name}: ${value};` : []));
  return declarations.length > 0 ? `@media ${media} { :root { ${declarations.join(' ')} } }\n` : '';
}

/** Adds what the stylesheet uses to `files` and `sources`. */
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
  for (const dependency of dependencies ?? []) {
    if (dependency.type !== 'url' && dependency.type !== 'import') continue;
    const { url, placeholder, loc } = dependency;
    const place = { file: relative(root, loc.filePath), line: loc.start.line };
    const target = NOT_A_FILE.test(url) ? url : await publish(url, loc.filePath, place);
    css = css.replaceAll(`"${placeholder}"`, () => JSON.stringify(target));
  }
  return css;
}
