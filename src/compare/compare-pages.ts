// Compares each old page that is still served with its successor: whether it may be indexed, its words and its pictures.

import type { OutputFile } from '../build/output.ts';
import type { SiteContent } from '../content/read-site.ts';
import type { Image } from '../model/media.ts';
import { listParentFolders } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import { listAllPosts, type Page } from '../model/site.ts';
import type { Loss } from './findings.ts';
import { createFormulaReader } from './formulas.ts';
import { type FormulaReader, type ParsedPage, parsePage } from './html-page.ts';
import { type NewSite, readOutput } from './new-site.ts';
import { type OldFiles, readText } from './old-site.ts';
import { OldTheme } from './old-theme.ts';
import { comparePictures, PictureFiles } from './pictures.ts';
import { compareWords } from './words.ts';

/** The old theme is learned from at most this many pages, so that memory does not grow with the site. */
const SAMPLE_SIZE = 100;

/** An old page, and the page of the new site that its address leads to. */
export interface ServedPage {
  /** The site path on the old site. */
  path: string;
  /** The old page's file. */
  absolutePath: string;
  output: OutputFile;
}

interface ParsedTexts {
  oldPage: ParsedPage;
  newText: ParsedPage;
  formulaReader?: FormulaReader;
}

interface PageComparison {
  losses: Loss[];
  /** The number of posts and pages whose words were compared. */
  textCount: number;
  /** The site paths that the old posts show or link to. */
  usedByPosts: Set<string>;
  /** The site paths of the pictures that the old theme shows. */
  usedByTheme: Set<string>;
}

/** Returns what the pages lost, and which files the old pages used, by which a missing file is judged later. */
export async function comparePages(
  pages: ServedPage[],
  { content: { site, files }, newSite, oldFiles }: { content: SiteContent; newSite: NewSite; oldFiles: OldFiles },
  onProgress?: (done: number, total: number) => void,
): Promise<PageComparison> {
  const documents = new Map([...listAllPosts(site), ...site.pages].map((document) => [document.path, document]));
  const postFolders = new Set(site.posts.flatMap(({ path }) => listParentFolders(path.replace(/\/$/, ''))));
  const parseAt = (html: string, path: string, formulaReader?: FormulaReader): ParsedPage =>
    parsePage(html, (href) => newSite.toSitePath(href, path) !== undefined, formulaReader);

  /** Parses an old page and the author's text on the new one. With formulas, that takes a second pass to match them. */
  function parseTexts(page: ServedPage, formulaReader?: FormulaReader): ParsedTexts {
    const oldPage = parseAt(readText(page.absolutePath), page.path, formulaReader);
    const newText = parseAt(documents.get(page.output.path)?.body.html ?? '', page.output.path, formulaReader);
    if (formulaReader || newText.formulas.length === 0) return { oldPage, newText, formulaReader };
    return parseTexts(page, createFormulaReader(oldPage, newText));
  }

  const sourceFiles = new PictureFiles([...files.content.values(), ...files.public.values()]);
  const theme = new OldTheme();
  const documentPages = pages.filter(({ output }) => documents.has(output.path));
  const sampleStep = Math.ceil(documentPages.length / SAMPLE_SIZE);
  for (const page of documentPages.filter((_page, index) => index % sampleStep === 0)) {
    const { oldPage, newText } = parseTexts(page);
    theme.learn(oldPage, newText);
  }

  const result: PageComparison = {
    losses: [],
    textCount: documentPages.length,
    usedByPosts: new Set(),
    usedByTheme: new Set(),
  };
  for (const [index, page] of pages.entries()) {
    const { path, output } = page;
    onProgress?.(index, pages.length);
    const { oldPage, newText, formulaReader } = parseTexts(page);
    const newPage = parseAt(await readOutput(output), output.path, formulaReader);
    if (newPage.isNoindex && !oldPage.isNoindex) result.losses.push({ kind: 'noindex', path, details: [] });
    const document = documents.get(output.path);
    if (!document) continue;

    const isInPost = theme.locatePost(oldPage, newText);
    // An undated page at a folder that holds posts, such as /blog/, listed those posts on the old site.
    const isPost = 'guid' in document;
    const isList = !isPost && postFolders.has(output.path.replace(/\/$/, ''));
    const pair = { path, oldPage, isInPost, newPage, newText, isList };
    result.losses.push(...compareWords(pair, theme));
    const context = { newPath: output.path, images: listImages(document), oldFiles, newSite, theme, sourceFiles };
    if (!isList) result.losses.push(...comparePictures(pair, context));

    const toPath = (link = ''): string => newSite.toSitePath(link, path) ?? '';
    for (const link of oldPage.links) {
      const target = toPath(link.href);
      // No theme comes with a link to a Markdown file, so a menu's link to /CHANGELOG.md is the author's too.
      if ((isInPost(link) && !link.isThemePart) || /\.md$/i.test(target)) result.usedByPosts.add(target);
    }
    for (const src of oldPage.placeholders) result.usedByTheme.add(toPath(src));
    for (const picture of oldPage.pictures) {
      if (theme.ownsPicture(picture)) result.usedByTheme.add(toPath(picture.src));
      else if (isInPost(picture.element)) result.usedByPosts.add(toPath(picture.src));
    }
  }
  return result;
}

/** Lists the images that the build publishes for a post or page. Its page may not show all of them. */
function listImages(document: Post | Page): Image[] {
  const photos = 'photos' in document ? [document, ...document.photos].flatMap(({ photo }) => photo ?? []) : [];
  return [...document.body.images, ...photos, document.cover].flatMap((picture) => picture?.image ?? []);
}
