// Compares a prepared site with the folder that another tool built, for `tentpost check --against`.

import type { PreparedSite } from '../build/prepare.ts';
import { compareText } from '../model/post.ts';
import { comparePages, type ServedPage } from './compare-pages.ts';
import { compareFeeds, isFeedFile, type OldFeed, readOldFeed } from './feeds.ts';
import type { Comparison, HarmlessKind } from './findings.ts';
import { parsePage } from './html-page.ts';
import { isHtmlOutput, NewSite, readOutput } from './new-site.ts';
import { classifyHarmlessFile, isHtmlFile, listOldFiles, type OldFiles, PICTURE_FILE, readText } from './old-site.ts';

/** Captures a picture's path in a stylesheet's `url()` or in a script's string. */
const PICTURE_REFERENCE = /['"(]([^\s'"()]{1,300}\.(?:gif|jpe?g|png|svg|webp))[?#'")]/g;
const NOT_FOUND_PAGE = /^\/404(\/|\.html)$/;

/** A file of the old site whose address leads nowhere on the new one. */
interface MissingFile {
  /** The file's path in the old site, such as `/about/index.html`. */
  file: string;
  /** The address that readers know, such as `/about/`. */
  path: string;
  /** Why the address leads nowhere. It is empty if the address is simply absent. */
  failure: string;
  /** The target of the old page, if it was a redirect. */
  refreshLink?: string;
}

/** Throws if `oldFolder` is not a built site. Nothing is written, and no host is contacted. */
export async function compareSites(
  { content, outputs }: Pick<PreparedSite, 'content' | 'outputs'>,
  oldFolder: string,
  onProgress?: (task: string, done: number, total: number) => void,
): Promise<Comparison> {
  const redirectsFile = outputs.get('_redirects');
  const newSite = new NewSite(content.site, outputs, redirectsFile ? await readOutput(redirectsFile) : '');
  const oldFiles = listOldFiles(oldFolder, newSite.basePath);

  const oldFeeds: OldFeed[] = [];
  const servedPages: ServedPage[] = [];
  const missingFiles: MissingFile[] = [];
  for (const [file, absolutePath] of oldFiles) {
    const path = file.replace(/\/index\.html$/, '/');
    if (isFeedFile(file, absolutePath)) {
      oldFeeds.push(readOldFeed(path, absolutePath));
      continue;
    }
    const { output, failure } = newSite.follow(path);
    const refreshLink = isHtmlFile(file) ? parsePage(readText(absolutePath)).refreshLink : undefined;
    if (failure !== undefined) missingFiles.push({ file, path, failure, refreshLink });
    else if (output && isHtmlOutput(output) && isHtmlFile(file) && !refreshLink) {
      // A numbered list may be gone without loss, but a post that has a number for its address is compared.
      if (output.origin || !classifyHarmlessFile(file)) servedPages.push({ path, absolutePath, output });
    }
  }

  const pages = await comparePages(
    servedPages.filter(({ path }) => !NOT_FOUND_PAGE.test(path)),
    { content, newSite, oldFiles },
    (done, total) => onProgress?.('Old pages', done, total),
  );
  const usedByAssets = listAssetPictures(oldFiles, newSite);

  const linkedFromFeeds = new Set(
    oldFeeds.flatMap(({ path, entries }) => entries.map(({ link }) => newSite.toSitePath(link, path))),
  );

  /** Tells why no reader would miss a file, or returns undefined if it is a loss. */
  function classifyMissingFile({ file, path, refreshLink }: MissingFile): HarmlessKind | undefined {
    // An entry of a feed is a post, even if its address looks like that of a numbered list, as /posts/12/ does.
    if (linkedFromFeeds.has(path) && !NOT_FOUND_PAGE.test(path)) return undefined;
    const kind = classifyHarmlessFile(file);
    // A script or an icon that a post links to or shows is the author's, whatever its name.
    if (pages.usedByPosts.has(file) && kind !== 'generated pictures') return undefined;
    if (kind) return kind;
    const isThemePicture = PICTURE_FILE.test(file) && (pages.usedByTheme.has(file) || usedByAssets.has(file));
    if (isThemePicture) return 'theme and host files';
    // A redirect whose target the old site lacked was already broken.
    const target = refreshLink && newSite.toSitePath(refreshLink, file)?.replace(/\/$/, '');
    const wasServed = ['', '.html', '/index.html'].some((suffix) => oldFiles.has(target + suffix));
    return target && !wasServed ? 'broken redirects' : undefined;
  }

  const losses = [...(await compareFeeds(oldFeeds, newSite)), ...pages.losses];
  const harmless = new Map<HarmlessKind, number>();
  for (const missingFile of missingFiles) {
    const { path, failure, refreshLink } = missingFile;
    const kind = classifyMissingFile(missingFile);
    const details = [failure, refreshLink ? `It was a redirect to ${refreshLink}` : ''].filter(Boolean);
    if (kind) harmless.set(kind, (harmless.get(kind) ?? 0) + 1);
    else losses.push({ kind: 'address', path, details });
  }
  losses.sort((a, b) => compareText(a.path, b.path));
  const compared = { addresses: oldFiles.size - oldFeeds.length, feeds: oldFeeds.length, texts: pages.textCount };
  return { losses, harmless, compared };
}

/** Lists the site paths of the pictures that the old stylesheets and scripts use, such as a lightbox's arrows. */
function listAssetPictures(oldFiles: OldFiles, newSite: NewSite): Set<string> {
  const paths = new Set<string>();
  for (const [file, absolutePath] of oldFiles) {
    // A search index is a script that quotes the posts.
    if (!/\.(css|js)$/.test(file) || /search|index|lunr/.test(file)) continue;
    for (const [, link = ''] of readText(absolutePath).matchAll(PICTURE_REFERENCE)) {
      paths.add(newSite.toSitePath(link, file.endsWith('.css') ? file : '/') ?? '');
    }
  }
  return paths;
}
