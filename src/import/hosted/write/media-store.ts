// Brings the old site's own pictures, recordings and documents into the new site, from the export if it has them, and
// otherwise by download if that was asked for. Every copy loses its GPS location.

import { rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import mime from 'mime';
import pLimit from 'p-limit';
import { findPathError } from '../../../config/values.ts';
import { isImageFile } from '../../../media/formats.ts';
import { copyWithoutLocation } from '../../../media/location.ts';
import { sniffFormat } from '../../../media/sniff.ts';
import { digestOf } from '../../../model/digest.ts';
import { decodePath, encodePath } from '../../../model/paths.ts';
import { type Problems, toUserError, UserError } from '../../../model/problem.ts';
import type { TempDir } from '../../../storage/temp-dir.ts';
import { type PlatformExport, UNKNOWN_SITE_URL } from '../export.ts';
import { type ExportFolder, readFileStart } from '../files/export-folder.ts';
import type { Downloader } from './download.ts';
import { pathExists, writeAtomically } from './new-files.ts';

/** A file of the old site that a post shows or links to. */
export interface OwnMedia {
  /** The address of the original, which the post may name in a smaller size. */
  url: URL;
  /** The address as the post has it, made absolute if the old site's is known. */
  oldAddress: string;
  /** The site path that it gets. A picture whose address has no extension gets one when its format is known. */
  path: string;
}

interface MediaStoreOptions {
  root: string;
  folder: ExportFolder;
  tempDir: TempDir;
  oldSiteUrl: string;
  findHostedMedia: PlatformExport['findHostedMedia'];
  downloader?: Downloader;
  onProgress(task: string, done: number, total: number): void;
  problems: Problems;
}

const MAX_PARALLEL_DOWNLOADS = 4;
const DOCUMENT_FILE = /\.(pdf|zip|gz|epub|docx?|xlsx?|pptx?|od[tsp]|rtf|txt|csv|gpx|vtt|srt)$/i;
const PICTURE_FORMATS = ['jpeg', 'png', 'gif', 'webp', 'avif'];
const MAX_NAME_LENGTH = 80;

export class MediaStore {
  /** How many files were written. */
  writtenCount = 0;
  /** The addresses of the files that the new site still loads from the old host. */
  readonly remoteUrls = new Set<string>();
  readonly #options: MediaStoreOptions;
  readonly #limit = pLimit(MAX_PARALLEL_DOWNLOADS);
  readonly #storedPaths = new Map<string, Promise<string | undefined>>();
  #downloadCount = 0;
  #finishedCount = 0;

  constructor(options: MediaStoreOptions) {
    this.#options = options;
  }

  /** Returns the file that an address names, unless it is somebody else's or a page. */
  identify(address: string, isPicture: boolean): OwnMedia | undefined {
    const { oldSiteUrl, findHostedMedia } = this.#options;
    const written = /^(https?:|\/)/i.test(address) ? URL.parse(address, oldSiteUrl) : null;
    if (!written) return undefined;
    const site = new URL(oldSiteUrl);
    const isOnSite = ({ host }: URL): boolean => host.replace(/^www\./, '') === site.host.replace(/^www\./, '');
    const url = findHostedMedia?.(written) ?? (isOnSite(written) ? written : undefined);
    if (!url) return undefined;
    const oldAddress = address.startsWith('/') && oldSiteUrl !== UNKNOWN_SITE_URL ? written.href : address;
    const oldPath = decodePath(url.pathname).normalize('NFC');
    const isFile = DOCUMENT_FILE.test(oldPath) || /^(image|audio|video)\//.test(mime.getType(oldPath) ?? '');
    if (!isFile && !isPicture) return undefined;
    // A file keeps its old address, so that links from other sites still work.
    const canKeepPath =
      isFile &&
      isOnSite(url) &&
      oldPath.startsWith(site.pathname) &&
      !findPathError(oldPath) &&
      !/\/[./]|[?#%:*"<>|]/.test(oldPath);
    if (canKeepPath) return { url, oldAddress, path: oldPath.slice(site.pathname.length - '/'.length) };
    const name = posix
      .basename(oldPath)
      .replace(/[^\w.-]+/g, '-')
      .slice(-MAX_NAME_LENGTH);
    return { url, oldAddress, path: `/uploads/${digestOf(url.href)}-${isFile ? name : name.replaceAll('.', '-')}` };
  }

  /**
   * Stores a file, and returns its percent-encoded site path, or undefined if it stays on the old host. Only a published
   * post's files go to `public/`. Those in `content/` are not published until a post that uses them is.
   */
  store(media: OwnMedia, folder: 'public' | 'content', postFile: string): Promise<string | undefined> {
    const key = folder + media.path;
    const stored = this.#storedPaths.get(key) ?? this.#storeOnce(media, folder, postFile);
    this.#storedPaths.set(structuredClone(key), stored);
    return stored;
  }

  /** Copies a file of the export to a path from the site's root, unless that is taken. */
  async copy(source: string, destination: string): Promise<void> {
    const file = join(this.#options.root, destination);
    if (pathExists(file)) return;
    await writeAtomically(file, (partialFile) => copyWithoutLocation(source, partialFile));
    this.writtenCount++;
  }

  async #storeOnce({ url, path }: OwnMedia, folder: string, postFile: string): Promise<string | undefined> {
    const { root, downloader, tempDir, problems, onProgress } = this.#options;
    const candidates = posix.extname(path) ? [path] : PICTURE_FORMATS.map((format) => `${path}.${format}`);
    const present = candidates.find((candidate) =>
      ['public', folder].some((name) => pathExists(join(root, name, candidate))),
    );
    if (present) return encodePath(present);
    try {
      const inExport = this.#options.folder.findByUrlPath(decodePath(url.pathname));
      if (inExport) return await this.#copyChecked(inExport, folder, path);
      if (downloader && !url.href.startsWith(UNKNOWN_SITE_URL)) {
        const download = tempDir.file(`download-${this.#downloadCount++}`);
        try {
          await this.#limit(() => downloader.download(url, download));
          return await this.#copyChecked(download, folder, path);
        } finally {
          rmSync(download, { force: true });
          onProgress('Downloading', ++this.#finishedCount, this.#downloadCount);
        }
      }
    } catch (error) {
      const { message, fix } = toUserError(error);
      problems.warn({ file: postFile }, message, `${fix} The file is ${url.origin}${url.pathname}`);
    }
    this.remoteUrls.add(url.href);
    return undefined;
  }

  /** Copies a file, unless it should be a picture and is none, which would stop the build. */
  async #copyChecked(source: string, folder: string, path: string): Promise<string> {
    const format = sniffFormat(readFileStart(source));
    const hasExtension = posix.extname(path) !== '';
    if (hasExtension ? isImageFile(path) && !format : !PICTURE_FORMATS.includes(format ?? '')) {
      throw new UserError('A file that should be a picture is none.', 'The post keeps the old address.');
    }
    const fullPath = hasExtension ? path : `${path}.${format}`;
    await this.copy(source, folder + fullPath);
    return encodePath(fullPath);
  }
}
