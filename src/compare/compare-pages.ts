// Compares each old page that is still served with its successor: whether it may be indexed, its words and its pictures.

import type { OutputFile } from '../build/output.ts';
import type { SiteContent } from '../content/read-site.ts';
import type { Image } from '../model/media.ts';
import { listParentFolders } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import { listAllPosts, type Page } from '../model/site.ts';
import type { Loss } from './findings.ts';
import { type ParsedPage, parsePage } from './html-page.ts';
import { type NewSite, readOutput } from './new-site.ts';
import { type OldFiles, readText } from './old-site.ts';
import { OldTheme } from './old-theme.ts';
import { comparePictures, PictureFiles } from './pictures.ts';
import { compareWords } from './words.ts';

/** The old theme is learned from at most this many pages, so that memory does not grow with the site. */
const SAMPLE_SIZE = 100;

/** An old page, and the page of the new site that its address leads to. */
export interface ServedPage {
  path: string;
  absolutePath: string;
  output: OutputFile;
}

interface PageComparison {
  losses: Loss[];
  textCount: number;
  /** The site paths that the old posts show or link to. */
  usedByPosts: Set<string>;
  /** The site paths of the pictures that the old theme shows. */
  usedByTheme: Set<string>;
}

export async function comparePages(
  pages: ServedPage[],
  { content: { site, files }, newSite, oldFiles }: { content: SiteContent; newSite: NewSite; oldFiles: OldFiles },
  onProgress?: (done: number, total: number) => void,
): Promise<PageComparison> {
  const documents = new Map([...listAllPosts(site), ...site.pages].map((document) => [document.path, document]));
  const postFolders = new Set(site.posts.flatMap(({ path }) => listParentFolders(path.replace(/\/$/, ''))));
  const parseAt = (html: string, path: string): ParsedPage =>
    parsePage(html, (href) => newSite.toSitePath(href, path) !== undefined);

  const sourceFiles = new PictureFiles([...files.content.values(), ...files.public.values()]);
  const theme = new OldTheme();
  const texts = pages.filter(({ output }) => documents.has(output.path));
  const step = Math.ceil(texts.length / SAMPLE_SIZE);
  for (const { path, absolutePath, output } of texts.filter((_page, index) => index % step === 0)) {
    theme.learn(
      parseAt(readText(absolutePath), path),
      parseAt(documents.get(output.path)?.body.html ?? '', output.path),
    );
  }

  const result: PageComparison = {
    losses: [],
    textCount: texts.length,
    usedByPosts: new Set(),
    usedByTheme: new Set(),
  };
  for (const [index, { path, absolutePath, output }] of pages.entries()) {
    onProgress?.(index, pages.length);
    const oldPage = parseAt(readText(absolutePath), path);
    const newPage = parseAt(await readOutput(output), output.path);
    if (newPage.isNoindex && !oldPage.isNoindex) result.losses.push({ kind: 'noindex', path, details: [] });
    const document = documents.get(output.path);
    if (!document) continue;

    const newText = parseAt(document.body.html, output.path);
    const isInPost = theme.locatePost(oldPage, newText);
    const isList = !('guid' in document) && postFolders.has(output.path.replace(/\/$/, ''));
    const pair = { path, oldPage, isInPost, newPage, newText, isList };
    result.losses.push(...compareWords(pair, theme));
    const context = { newPath: output.path, images: listImages(document), oldFiles, newSite, theme, sourceFiles };
    if (!isList) result.losses.push(...comparePictures(pair, context));

    const toPath = (link = ''): string => newSite.toSitePath(link, path) ?? '';
    for (const link of oldPage.links) if (isInPost(link) && !link.isChrome) result.usedByPosts.add(toPath(link.href));
    for (const src of oldPage.placeholders) result.usedByTheme.add(toPath(src));
    for (const picture of oldPage.pictures) {
      if (theme.ownsPicture(picture)) result.usedByTheme.add(toPath(picture.src));
      else if (isInPost(picture.element)) result.usedByPosts.add(toPath(picture.src));
    }
  }
  return result;
}

function listImages(document: Post | Page): Image[] {
  const photos = 'photos' in document ? [document, ...document.photos].flatMap(({ photo }) => photo ?? []) : [];
  return [...document.body.images, ...photos, document.cover].flatMap((picture) => picture?.image ?? []);
}
