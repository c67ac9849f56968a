import { posix } from 'node:path';
import { listParentFolders } from '../../../model/paths.ts';
import { DOCUMENT_EXTENSION } from '../../source/document.ts';
import { type LooseRecord, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import { type OldFileRole, type SiteGenerator, withholdUnsupportedFormat } from '../generator.ts';
import { applyIgnoreRules, convertGoRegExp, type IgnoreRule } from '../ignore-rules.ts';
import { createUsedAssetMatcher, listMediaNames } from '../used-assets.ts';
import { listThemeRoots } from './config.ts';
import type { HugoLanguage } from './languages.ts';

// Sorts the files of a Hugo site by role. A `document` is a post or page, a `resource` is another file among those, a
// `static` file was served as it is, and a `withheld` one is left out with a warning. Any other is skipped.

/** Matches Hugo's other content formats, and the sources that blogdown and Quarto keep beside their Markdown. */
const OTHER_FORMAT = /\.(ad|adoc|asciidoc|org|rst|pdc|pandoc|mmark|rmd|rmarkdown|qmd|gotmpl)$/i;
/**
 * Matches the index file of a leaf bundle, a folder that makes one page and whose other files all belong to that page
 * (https://gohugo.io/content-management/page-bundles/).
 */
const LEAF_INDEX = /(^|\/)index(\.[\w-]+)?\.\w+$/;

/**
 * Returns a function that tells what each file was to Hugo. A document in the content folder of another language than
 * the default is named as if it had that language in its name: `content/fr/a.md` is `a.fr.md`.
 */
export function createHugoFileClassifier(
  files: OldSiteFiles,
  config: LooseRecord,
  languages: [HugoLanguage, ...HugoLanguage[]],
): SiteGenerator['classifyFile'] {
  const staticDirs = toTextList(config.staticdir ?? 'static').map((folder) => `${folder}/`);
  const assetDirs = listThemeRoots(config).flatMap((root) => [`${root}assets/`, `${root}static/`]);
  const contentDirs = languages.map(({ contentDir }) => contentDir);
  const isUsedAsset = createUsedAssetMatcher(files, contentDirs, config.params ?? {});
  const namesInSettings = new Set(listMediaNames(JSON.stringify(config.params ?? {})));
  // One language's folder may lie inside another's, so the longest is tried first.
  const deepestFirst = languages.toSorted((a, b) => b.contentDir.length - a.contentDir.length);
  const ignoreRules = toTextList(config.ignorefiles).map((pattern): IgnoreRule => {
    const expression = convertGoRegExp(pattern, 'ignoreFiles');
    // Hugo matches a pattern against the absolute path. That is done here only for a pattern that starts with `^`, so
    // that other patterns do not match the folders above the site by accident.
    const matches = (path: string): boolean =>
      expression.test(pattern.startsWith('^') ? files.toAbsolutePath(path) : `/${path}`);
    return { list: 'ignoreFiles', pattern, matches };
  });
  const indexes = [...files.paths].filter((path) => LEAF_INDEX.test(path) && isReadAsContent(path));
  const leafBundles = new Set(indexes.map((path) => path.replace(LEAF_INDEX, '')));

  /** Returns whether Hugo read a file as content. An HTML file without front matter was served unchanged. */
  function isReadAsContent(path: string): boolean {
    if (/\.html?$/i.test(path)) return /^\s*(---|\+\+\+|\{\n)/.test(files.readStart(path));
    return DOCUMENT_EXTENSION.test(path) || OTHER_FORMAT.test(path);
  }

  function classifyContentFile(path: string, { contentDir, code }: HugoLanguage): OldFileRole {
    const name = path.slice(contentDir.length);
    const needsCode = contentDir !== languages[0].contentDir && !name.includes(`.${code}.`);
    if (OTHER_FORMAT.test(path)) return withholdUnsupportedFormat(name);
    if (!DOCUMENT_EXTENSION.test(path)) return { kind: 'resource', name };
    // An index file's own folder is not looked at, because that file is the page of the bundle and not a part of it.
    const isIndex = /(^|\/)_?index\.[^/]+$/.test(name);
    const parentFolders = isIndex ? listParentFolders(name).slice(0, -1) : listParentFolders(name);
    const isInBundle = parentFolders.some((folder) => leafBundles.has(contentDir + folder));
    if (files.paths.has(path) && !isReadAsContent(path)) return { kind: isInBundle ? 'resource' : 'static', name };
    if (!isInBundle) return { kind: 'document', name: needsCode ? name.replace(/\.\w+$/, `.${code}$&`) : name };
    const cause = "This is a part of another page's bundle, and had no page of its own, so it is left out.";
    return { kind: 'withheld', name, warnPerFile: true, cause, fix: 'If that page showed it, paste it there.' };
  }

  return (path) => {
    const folder = staticDirs.find((name) => path.startsWith(name));
    if (folder) return { kind: 'static', name: path.slice(folder.length) };
    const language = deepestFirst.find(({ contentDir }) => path.startsWith(contentDir));
    if (language) return applyIgnoreRules(classifyContentFile(path, language), path, ignoreRules);
    // A file of `assets/` or of a theme comes along only if the site uses it and `static/` has none of that name.
    const name = path.slice(assetDirs.find((assetDir) => path.startsWith(assetDir))?.length ?? path.length);
    const isOverridden = staticDirs.some((staticDir) => files.paths.has(staticDir + name));
    if (!name || isOverridden || !isUsedAsset(path)) return undefined;
    return {
      kind: 'static',
      name,
      isServedOnUse: path.startsWith('assets/') && !namesInSettings.has(posix.basename(path)),
    };
  };
}
