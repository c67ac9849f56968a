// Compares a prepared site with the folder that another tool built, for `tentpost check --against`.

import type { PreparedSite } from '../build/prepare.ts';
import { compareText } from '../model/post.ts';
import { comparePages, type ServedPage } from './compare-pages.ts';
import { compareFeed, isFeedFile } from './feeds.ts';
import type { Comparison, HarmlessKind, Loss } from './findings.ts';
import { parsePage } from './html-page.ts';
import { isHtmlOutput, NewSite, readOutput } from './new-site.ts';
import { classifyHarmlessFile, isHtmlFile, listOldFiles, type OldFiles, PICTURE_FILE, readText } from './old-site.ts';

/** Captures a picture's path in a stylesheet's `url()` or in a script's string. */
const PICTURE_REFERENCE = /['"(]([^\s'"()]{1,300}\.(?:gif|jpe?g|png|svg|webp))[?#'")]/g;

/** Throws if `oldFolder` is not a built site. Nothing is written, and no host is contacted. */
export async function compareSites(
  { content, outputs }: Pick<PreparedSite, 'content' | 'outputs'>,
  oldFolder: string,
  onProgress?: (task: string, done: number, total: number) => void,
): Promise<Comparison> {
  const redirectsFile = outputs.get('_redirects');
  const newSite = new NewSite(content.site, outputs, redirectsFile ? await readOutput(redirectsFile) : '');
  const oldFiles = listOldFiles(oldFolder, newSite.basePath);

  // A post is in many feeds, such as those of its tags, and is reported for the first one only.
  const feedLosses = new Map<string, Loss>();
  const servedPages: ServedPage[] = [];
  const missingFiles: { file: string; path: string; failure: string; refreshLink?: string }[] = [];
  let feedCount = 0;
  for (const [file, absolutePath] of oldFiles) {
    const path = file.replace(/\/index\.html$/, '/');
    if (isFeedFile(file, absolutePath)) {
      feedCount++;
      for (const loss of await compareFeed(path, absolutePath, newSite)) {
        const key = `${loss.kind} ${loss.path}`;
        if (!feedLosses.has(key)) feedLosses.set(key, loss);
      }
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
    servedPages.filter(({ path }) => !/^\/404(\/|\.html)$/.test(path)),
    { content, newSite, oldFiles },
    (done, total) => onProgress?.('Old pages', done, total),
  );
  const usedByAssets = listAssetPictures(oldFiles, newSite);

  function classify(file: string, refreshLink: string | undefined): HarmlessKind | undefined {
    const kind = classifyHarmlessFile(file);
    // A script or an icon that a post links to or shows is the author's, whatever its name.
    if (pages.usedByPosts.has(file) && kind !== 'generated pictures') return undefined;
    if (kind) return kind;
    const isThemePicture = PICTURE_FILE.test(file) && (pages.usedByTheme.has(file) || usedByAssets.has(file));
    if (isThemePicture) return 'theme and host files';
    const target = refreshLink && newSite.toSitePath(refreshLink, file)?.replace(/\/$/, '');
    const wasServed = ['', '.html', '/index.html'].some((suffix) => oldFiles.has(target + suffix));
    return target && !wasServed ? 'broken redirects' : undefined;
  }

  const losses = [...feedLosses.values(), ...pages.losses];
  const harmless = new Map<HarmlessKind, number>();
  for (const { file, path, failure, refreshLink } of missingFiles) {
    const kind = classify(file, refreshLink);
    const details = [failure, refreshLink ? `It was a redirect to ${refreshLink}` : ''].filter(Boolean);
    if (kind) harmless.set(kind, (harmless.get(kind) ?? 0) + 1);
    else losses.push({ kind: 'address', path, details });
  }
  losses.sort((a, b) => compareText(a.path, b.path));
  const compared = { addresses: oldFiles.size - feedCount, feeds: feedCount, texts: pages.textCount };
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
