// Lists the files of the folder that another tool built, and tells which of them no reader would miss.

import { closeSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodePath } from '../model/paths.ts';
import { UserError } from '../model/problem.ts';
import type { HarmlessKind } from './findings.ts';

/** The files of the old site, as a map from site path (in Unicode NFC) to the path on disk. */
export type OldFiles = Map<string, string>;

/** No more than this is read of one page or feed, which bounds the memory that a comparison needs. */
const MAX_TEXT_BYTES = 32 * 1024 * 1024;

/** Matches a generator's config, which shows that a folder is a site's source and not its output. */
const GENERATOR_CONFIG_FILE =
  /^\/(_config\.ya?ml|(hugo|config)\.(toml|ya?ml)|\.eleventy\.js|(eleventy|astro|tentpost)\.config\.\w+)$/;
/** Captures the folder of a 404 page if it is shaped like a language tag, such as `fr` or `pt-br`. */
const TRANSLATED_404_PAGE = /^\/([a-z]{2})(?:-[a-z]{2,4})?\/404(?:\/index)?\.html$/i;
/** Matches a further page of a list, such as /page/2/, /page2/ or /blog/2/. */
const PAGINATION_PAGE =
  /\/page\/?\d+(\/index)?\.html$|^\/((blog|posts|articles|(tags?|categor\w+)\/[^/]+)\/)?\d{1,2}\/index\.html$/;
export const PICTURE_FILE = /\.(avif|gif|jpe?g|png|svg|webp)$/i;

const GENERATED_PICTURE_PATTERNS = [
  // Hugo adds `_hu` and a hash to the name. Astro and Zola have folders of their own.
  /_hu_?[\da-f]{8,}|^\/(_astro|processed_images|generated)\//,
  // Eleventy's image plugin names a picture by a hash and its width.
  /\/(?=[\w-]{0,9}[A-Z\d])[\w-]{8,10}-\d{2,4}\.\w+$|-\d{2,4}w\.\w+$/,
];

const THEME_OR_HOST_FILE_PATTERNS = [
  /\.(css|s[ac]ss|less|[cm]?js|map|wasm|woff2?|[ot]tf|eot|webmanifest|xslt?|ico)(\.gz|\.br)?$/i,
  /^\/(CNAME|_headers|_redirects|robots\.txt|404(\/index)?\.html|browserconfig\.xml)$|\/(LICENSE|README)(\.md|\.txt)?$/,
  // Jekyll copies the repository's own documents to the site, as raw Markdown.
  /^\/(readme|contributing|changelog|code_of_conduct)\.md$/i,
  /\/(sitemap[\w-]*\.(xml|txt)|(index|manifest|redirects|search[\w.-]*)\.json)$/,
  /\/(_?pagefind|themes?|vendor|lib|(web)?fonts?|(fav)?icons?)\/(?!.*\.(html|pdf)$)/,
  /\/(favicon|(apple-|touch-)+icon|android-(chrome|icon)|mstile|safari-pinned-tab)[^/]*$/,
  // Hidden files, such as .nojekyll, are for the host.
  /\/\.(?!well-known\/)/,
];

/** Lists the old site's files. Throws if the folder is not a built site. `basePath` starts and ends with a slash. */
export function listOldFiles(folder: string, basePath: string): OldFiles {
  const fix = 'Build the old site with its own tool, and name the folder that it wrote, such as _site, public or dist.';
  if (!isFolder(folder)) throw new UserError(`--against: ${folder} is not a folder.`, fix);
  const files = scanFiles(folder);
  const hasHomePage = files.has('/index.html');
  const configFile = files.keys().find((path) => GENERATOR_CONFIG_FILE.test(path));
  // A Jekyll source has an index.html too, but that one starts with front matter.
  if (configFile && (!hasHomePage || readText(join(folder, 'index.html'), '---'.length) === '---')) {
    throw new UserError(`--against: ${folder} holds ${configFile.slice(1)}, so it is a site's source.`, fix);
  }
  if (!files.keys().some(isHtmlFile)) throw new UserError(`--against: ${folder} holds no HTML page.`, fix);
  // The folder may be a copy of the whole host, with the site in a subfolder that is named after the base path.
  return !hasHomePage && files.has(`${basePath}index.html`) ? scanFiles(join(folder, basePath)) : files;
}

function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** Adds a folder's files to `files`. Symbolic links to folders are not followed, because they can form a loop. */
function scanFiles(folder: string, prefix = '/', files: OldFiles = new Map()): OldFiles {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.name === '.git' || entry.name === 'node_modules') continue;
    const absolutePath = join(folder, entry.name);
    const path = prefix + decodePath(entry.name).normalize('NFC');
    if (entry.isDirectory()) scanFiles(absolutePath, `${path}/`, files);
    else if (statSync(absolutePath, { throwIfNoEntry: false })?.isFile()) files.set(path, absolutePath);
  }
  return files;
}

/** Reads the start of a file as UTF-8. */
export function readText(file: string, maxBytes = MAX_TEXT_BYTES): string {
  const buffer = Buffer.alloc(Math.min(statSync(file).size, maxBytes));
  const descriptor = openSync(file, 'r');
  try {
    return buffer.toString('utf8', 0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}

export function isHtmlFile(path: string): boolean {
  return /\.html?$/i.test(path);
}

/** Returns whether a path is that of a copy that the old tool resized or converted. */
export function isGeneratedPicture(path: string): boolean {
  return PICTURE_FILE.test(path) && GENERATED_PICTURE_PATTERNS.some((pattern) => pattern.test(path));
}

/** Tells from an old file's path why no reader would miss it. Returns undefined if a reader might. */
export function classifyHarmlessFile(path: string): HarmlessKind | undefined {
  if (PAGINATION_PAGE.test(path)) return 'pagination pages';
  if (isGeneratedPicture(path)) return 'generated pictures';
  const isThemeOrHostFile =
    isTranslated404Page(path) || THEME_OR_HOST_FILE_PATTERNS.some((pattern) => pattern.test(path));
  return isThemeOrHostFile ? 'theme and host files' : undefined;
}

/** Tells /fr/404.html from a post such as /go/404.html, whose folder names no language. */
function isTranslated404Page(path: string): boolean {
  const code = TRANSLATED_404_PAGE.exec(path)?.[1];
  return Boolean(code && new Intl.DisplayNames('en', { type: 'language', fallback: 'none' }).of(code));
}
