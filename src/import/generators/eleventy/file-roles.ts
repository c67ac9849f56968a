import { posix } from 'node:path';
import { isImageFile } from '../../../media/formats.ts';
import { listParentFolders } from '../../../model/paths.ts';
import { DOCUMENT_EXTENSION } from '../../source/document.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import type { OldFileRole } from '../generator.ts';
import { applyIgnoreRules } from '../ignore-rules.ts';
import type { EleventyConfig } from './config.ts';
import { readEleventyIgnoreRules } from './ignores.ts';
import { readPassthroughCopies } from './passthrough.ts';

// Sorts the files of an Eleventy site into templates, files that it served, and files that it left alone.
//
// A `document` is converted, a `static` file is served as it is, and a `resource` goes beside the posts in `content/`.
// A file without a role is skipped. `servedPaths` are the paths at which Eleventy's passthrough copies served a file,
// and `copies.isComplete` is true if the config has such copies and all of them could be read.

/** The types that are meant to be served, besides images. They come along if the config's copies cannot all be read. */
const ASSET_EXTENSION = /\.(pdf|mp[34]|m4a|webm|ogg|mov|vtt|zip|ico|css|woff2?)$/i;
const TEMPLATE_EXTENSION = /\.(njk|liquid|webc|hbs|mustache|ejs|haml|pug|mdx|11ty\.[cm]?[jt]sx?)$/;

/** Returns a function that gives a file's role. Every template is a `document`, even one that made a feed or a list. */
export function createEleventyFileClassifier(
  files: OldSiteFiles,
  config: EleventyConfig,
): (path: string) => OldFileRole | undefined {
  const { inputDir, outputDir, templateFormats } = config;
  const ignoreRules = readEleventyIgnoreRules(files, config);
  const copies = readPassthroughCopies(config);
  // Vite serves `public/` without a passthrough copy.
  const usesVite = files.paths.has('package.json') && /\bvite\b/.test(files.readText('package.json'));
  const reservedDirs = [config.includesDir, config.layoutsDir, config.dataDir].filter((folder) => folder !== inputDir);
  const markdownFolders = new Set([...files.paths].filter((path) => path.endsWith('.md')).flatMap(listParentFolders));
  markdownFolders.delete(inputDir.slice(0, -1));

  return (path) => {
    const isInput = path.startsWith(inputDir);
    const inputName = isInput ? path.slice(inputDir.length) : path;
    // An old `content/` folder is not repeated in the new one, unless files are served by their names.
    const name = copies.isComplete ? inputName.replace(/^content\//, '') : inputName;
    const servedPaths = copies.listServedPaths(path);
    const [servedPath] = servedPaths;
    const asStatic: OldFileRole | undefined = servedPath
      ? { kind: 'static', name: servedPath, servedPaths }
      : undefined;
    if (path.startsWith(outputDir) && !inputDir.startsWith(outputDir)) return undefined;
    if (path.startsWith('public/') && !inputDir.startsWith('public/')) {
      if (asStatic) return asStatic;
      const publicName = path.slice('public/'.length);
      if (!copies.isComplete || usesVite) return { kind: 'static', name: publicName };
      const cause = "No passthrough copy names some files in the old site's public/, so they are left out.";
      return { kind: 'withheld', name: publicName, cause, fix: 'If the old site served them, copy them to public/.' };
    }
    if (reservedDirs.some((folder) => path.startsWith(folder)) || /(^|\/)_(includes|layouts|data)\/|^dist\//.test(path))
      return asStatic;
    // Hidden files, such as `.htaccess`, are not in `files.paths` and are never read as templates.
    if (!files.paths.has(path)) return asStatic;

    const isTemplate = isInput && (DOCUMENT_EXTENSION.test(path) || TEMPLATE_EXTENSION.test(path));
    if (isTemplate && (templateFormats?.some((format) => path.endsWith(`.${format}`)) ?? true)) {
      const isWholePage =
        path.endsWith('.html') &&
        !files.startsWithFrontMatter(path) &&
        /<html[\s>]/i.test(files.readStart(path)) &&
        !/\{[{%]/.test(files.readText(path));
      if (asStatic && !path.endsWith('.md') && !files.startsWithFrontMatter(path)) return asStatic;
      // Eleventy wrote `about.html` to `about/index.html`.
      const pageName = inputName.replace(/(?<!(^|\/)index)\.html$/, '/index.html');
      return applyIgnoreRules(
        isWholePage ? { kind: 'static', name: pageName } : { kind: 'document', name },
        path,
        ignoreRules,
      );
    }
    // Data files may hold what no page showed, and are not served even if a whole folder of posts was copied.
    if (/\.11tydata\.\w+$/.test(path)) return undefined;
    const isAsset = isImageFile(path) || ASSET_EXTENSION.test(path);
    const isAmongPosts =
      isInput && [posix.dirname(path), posix.join(path, '../..')].some((folder) => markdownFolders.has(folder));
    // A passthrough copy disregards the ignore rules.
    if (asStatic) return isAmongPosts ? { kind: 'resource', name, servedPaths } : asStatic;
    if (!isAsset) return undefined;
    if (!copies.isComplete) return applyIgnoreRules({ kind: isInput ? 'resource' : 'static', name }, path, ignoreRules);
    // Eleventy did not copy this file, but its image plugin may have. In `content/` it is published only if a post uses it.
    return /\.(css|woff2?|ico)$/.test(path)
      ? undefined
      : applyIgnoreRules({ kind: 'resource', name, servedPaths: [] }, path, ignoreRules);
  };
}
