import { foldersOf } from '../../model/paths.ts';
import { type Data, listOf } from '../data.ts';
import { DOCUMENT } from '../document.ts';
import { goExpression, type IgnoreRule, unlessIgnored } from '../ignored.ts';
import type { OldFiles } from '../old-files.ts';
import { otherFormat, type Role, type Tool } from '../tool.ts';

/** Matches Hugo's other content formats, and the sources that blogdown and Quarto keep beside their Markdown. */
const OTHER_FORMAT = /\.(ad|adoc|asciidoc|org|rst|pdc|pandoc|mmark|rmd|rmarkdown|qmd|gotmpl)$/i;
/** Matches the index file of a leaf bundle (https://gohugo.io/content-management/page-bundles/). */
const LEAF_INDEX = /(^|\/)index(\.[\w-]+)?\.\w+$/;

/** Returns a function that tells what each file was to Hugo. `contentDir` ends in a slash. */
export function hugoRoles(files: OldFiles, config: Data, content: string): Tool['roleOf'] {
  const statics = listOf(config.staticdir ?? 'static').map((folder) => `${folder}/`);
  const ignored = listOf(config.ignorefiles).map((pattern): IgnoreRule => {
    const expression = goExpression(pattern, 'ignoreFiles');
    // Hugo matches a pattern against the absolute path. That is done here only for a pattern that starts with `^`, so
    // that other patterns do not match the folders above the site by accident.
    const matches = (path: string): boolean =>
      expression.test(pattern.startsWith('^') ? files.onDisk(path) : `/${path}`);
    return { list: 'ignoreFiles', pattern, matches };
  });
  const indexes = [...files.paths].filter((path) => LEAF_INDEX.test(path) && hasFrontMatter(path));
  const leafBundles = new Set(indexes.map((path) => path.replace(LEAF_INDEX, '')));

  /** Returns whether Hugo read a file as content. An HTML file without front matter was served unchanged. */
  function hasFrontMatter(path: string): boolean {
    if (/\.html?$/i.test(path)) return /^\s*(---|\+\+\+|\{\n)/.test(files.start(path));
    return DOCUMENT.test(path) || OTHER_FORMAT.test(path);
  }

  function roleInContent(path: string, name: string): Role {
    if (OTHER_FORMAT.test(path)) return otherFormat(name);
    if (!DOCUMENT.test(path)) return { kind: 'resource', name };
    const above = foldersOf(name).slice(0, /(^|\/)_?index\.[^/]+$/.test(name) ? -1 : undefined);
    if (!above.some((folder) => leafBundles.has(content + folder))) return { kind: 'document', name };
    if (files.paths.has(path) && !hasFrontMatter(path)) return { kind: 'resource', name };
    const cause = "This is a part of another page's bundle, and had no page of its own, so it is left out.";
    return { kind: 'withheld', name, isAlone: true, cause, fix: 'If that page showed it, paste it there.' };
  }

  return (path) => {
    const folder = statics.find((name) => path.startsWith(name));
    if (folder) return { kind: 'static', name: path.slice(folder.length) };
    if (!path.startsWith(content)) return undefined;
    return unlessIgnored(roleInContent(path, path.slice(content.length)), path, ignored);
  };
}
