import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename, parse } from 'node:path';
import mime from 'mime';
import pLimit from 'p-limit';
import { FileInfoCache } from '../cache/file-info-cache.ts';
import { digestOf } from '../model/digest.ts';
import { type ExifSummary, type Image, listFallbackPosters, type MediaFile, type Rendition } from '../model/media.ts';
import { type CachedMediaFile, MediaCache, type MediaCacheEntry } from './cache.ts';
import type { EncodedFile } from './encode.ts';
import { containsLocation, copyWithoutLocation } from './location.ts';
import { readAnimatedPngSize } from './png.ts';
import { MediaProgress, type MediaProgressCallback } from './progress.ts';
import type { ImageSettings } from './settings.ts';
import { assertUnchanged, inspectMediaFile, type MediaSourceFile, readSourceBytes } from './source.ts';
import { stripMetadata } from './strip-metadata.ts';
import { type ImageSize, readSvgSize } from './svg.ts';

interface MediaLibraryOptions {
  cacheDir: string;
  settings: ImageSettings;
  /**
   * Only checks that images can be read. Nothing is encoded or cached, so the files of an image that is not in the
   * cache have their paths and dimensions, but no content.
   */
  dryRun?: boolean;
  /** Called as images are encoded. `total` can still grow, because other images may yet turn out not to be cached. */
  onProgress?: MediaProgressCallback;
}

type ImageFile = CachedMediaFile & ImageSize & { isPoster?: boolean };

interface ImageEntry extends MediaCacheEntry {
  /** The files, grouped by format and narrowest first. The fallback format, which every browser shows, comes last. */
  files: ImageFile[];
  /** The camera and its settings, from the Exif data. */
  shot?: ExifSummary;
}

type EncoderModule = typeof import('./encode.ts');

/** Part of every cache key, and so of every media URL. Increase it when the same input should produce other bytes. */
const PIPELINE_VERSION = 1;
/** Part of the cache key of an animation, but not of its URL. Increase it to make its files again at the same URLs. */
const ANIMATION_VERSION = 1;
const MAX_CONCURRENT_READS = 8;
/** The name, within its cache entry, of a file's copy without the location. */
const COPY_FILE_NAME = 'copy';

/**
 * Turns an author's media files into the files that the site publishes: images in several sizes and formats, and other
 * files without their GPS location. Results are cached on disk by content, and published under `/media/KEY/`.
 */
export class MediaLibrary {
  /** The number of images that this instance has encoded rather than found in the cache. */
  encoded = 0;

  readonly #options: MediaLibraryOptions;
  readonly #cache: MediaCache;
  readonly #sourceInfoCache: FileInfoCache<MediaSourceFile>;
  /** Maps each site path that has been handed out to the file on disk that holds its content. */
  readonly #diskPaths = new Map<string, string>();
  readonly #pendingInspections = new Map<string, Promise<MediaSourceFile>>();
  readonly #pendingImages = new Map<string, Promise<ImageEntry>>();
  readonly #pendingCopies = new Map<string, Promise<MediaCacheEntry>>();
  readonly #limitReads = pLimit(MAX_CONCURRENT_READS);
  readonly #limitEncodes = pLimit(availableParallelism());
  readonly #progress: MediaProgress;

  constructor(options: MediaLibraryOptions) {
    this.#options = options;
    this.#progress = new MediaProgress(options.onProgress);
    this.#cache = new MediaCache(options.cacheDir);
    this.#sourceInfoCache = new FileInfoCache(options.cacheDir, 'media-digests');
  }

  /** Returns an image's renditions (its files in each size and format), encoding them unless they are cached. */
  async processImage(file: string): Promise<Image> {
    const source = await this.#inspect(file);
    const { widths, avif, quality } = this.#options.settings;
    const key = computeCacheKey(source, [...new Set(widths)].sort(), avif, quality);
    const cacheKey = source.mayBeAnimation ? computeCacheKey(source, key, ANIMATION_VERSION) : key;
    const { files, shot } = await this.#getOrCreateEntry(this.#pendingImages, cacheKey, () =>
      this.#createImageEntry(source, cacheKey),
    );

    const toRendition = ({ name, size, width, height }: ImageFile): Rendition => {
      return { ...this.#register(key, name, size, this.#cache.getPath(cacheKey, name)), width, height };
    };
    const renditions = files.filter(({ isPoster }) => !isPoster).map(toRendition);
    const posters = files.filter(({ isPoster }) => isPoster).map(toRendition);
    // The last rendition is the widest in the fallback format, and the thumbnail is the narrowest in that format.
    const full = renditions.at(-1);
    const thumbnail = listFallbackPosters({ posters })[0] ?? renditions.find(({ type }) => type === full?.type);
    if (!full || !thumbnail) throw new Error(`No rendition was made of ${file}.`);
    return {
      digest: source.digest,
      renditions,
      full,
      thumbnail,
      ...(posters.length > 0 && { posters }),
      ...(shot && { shot }),
    };
  }

  /**
   * Returns the published form of a linked or attached file. The file is unchanged, except that its location is erased
   * and a HEIC becomes a JPEG. The returned digest is that of the author's original.
   */
  async processFile(file: string): Promise<MediaFile & { digest: string }> {
    const source = await this.#inspect(file);
    const key = computeCacheKey(source);
    const name = source.format === 'heic' ? toJpegName(file) : basename(file);
    const { files } = await this.#getOrCreateEntry(this.#pendingCopies, key, () => this.#createCopyEntry(source, key));
    const [copy] = files;
    // There is no copy if the original can be published as it is.
    const fileOnDisk = copy ? this.#cache.getPath(key, COPY_FILE_NAME) : file;
    const published = this.#register(key, name, (copy ?? source).size, fileOnDisk);
    return { ...published, digest: source.digest };
  }

  /** Returns the file on disk to copy to a site path that `processImage` or `processFile` has returned. */
  getDiskPath(path: string): string | undefined {
    return this.#diskPaths.get(path);
  }

  /** Saves the files' digests, so that the next build need not read a file that has not changed. */
  save(): void {
    this.#sourceInfoCache.save();
    this.#cache.save();
  }

  #inspect(file: string): Promise<MediaSourceFile> {
    return singleFlight(this.#pendingInspections, file, () =>
      this.#sourceInfoCache.getOrCompute(file, () => this.#limitReads(inspectMediaFile, file)),
    );
  }

  /** Assigns a file its site path, and records it for `getDiskPath`. */
  #register(key: string, name: string, size: number, fileOnDisk: string): MediaFile {
    const path = `/media/${key}/${name}`;
    this.#diskPaths.set(path, fileOnDisk);
    return { path, type: mime.getType(parse(name).ext) ?? 'application/octet-stream', size };
  }

  #getOrCreateEntry<Created extends MediaCacheEntry>(
    pending: Map<string, Promise<Created>>,
    key: string,
    create: () => Promise<Created>,
  ): Promise<Created> {
    return singleFlight(pending, key, async () => {
      const cached = await this.#limitReads(() => this.#cache.read<Created>(key));
      if (cached) return cached;
      const created = await create();
      if (!this.#options.dryRun) await this.#limitReads(() => this.#cache.commit(key, created));
      return created;
    });
  }

  async #createImageEntry(source: MediaSourceFile, key: string): Promise<ImageEntry> {
    // Encoding would rasterize an SVG, and would reduce an animated PNG to its first frame.
    if (source.format === 'svg') {
      const size = await this.#limitReads(async () => readSvgSize(await readSourceBytes(source)));
      return { files: [{ ...(await this.#cacheErasedCopy(source, key, `${size.width}.svg`)), ...size }] };
    }
    const animatedPng =
      source.format === 'png' && (await this.#limitReads(() => this.#cacheIfAnimatedPng(source, key)));
    if (animatedPng) return { files: [animatedPng] };

    const cacheFile = async ({ name, bytes, width, height }: EncodedFile): Promise<ImageFile> => {
      return { ...(await this.#cacheBytes(key, name, bytes)), width, height };
    };
    const cachePoster = async (poster: EncodedFile): Promise<ImageFile> => ({
      ...(await cacheFile(poster)),
      isPoster: true,
    });
    return this.#encode(source, async (bytes, { encodeImage }) => {
      const { files, posters = [], shot } = await encodeImage(bytes, this.#options.settings, this.#options);
      return { files: await Promise.all([...files.map(cacheFile), ...posters.map(cachePoster)]), shot };
    });
  }

  async #cacheIfAnimatedPng(source: MediaSourceFile, key: string): Promise<ImageFile | undefined> {
    const bytes = await readSourceBytes(source);
    const size = readAnimatedPngSize(bytes);
    return size && { ...(await this.#cacheBytes(key, `${size.width}.png`, stripMetadata(bytes, 'png'))), ...size };
  }

  /** Creates the cache entry for `processFile`. The entry has no file if the original can be published as it is. */
  async #createCopyEntry(source: MediaSourceFile, key: string): Promise<MediaCacheEntry> {
    if (source.format === 'heic') {
      return this.#encode(source, async (bytes, { convertToJpeg }) => {
        const jpeg = await convertToJpeg(bytes, this.#options);
        return { files: [await this.#cacheBytes(key, COPY_FILE_NAME, jpeg)] };
      });
    }
    if (await this.#limitReads(containsLocation, source.file))
      return { files: [await this.#cacheErasedCopy(source, key, COPY_FILE_NAME)] };
    await this.#limitReads(assertUnchanged, source);
    return { files: [] };
  }

  async #cacheBytes(key: string, name: string, bytes: Buffer): Promise<CachedMediaFile> {
    if (this.#options.dryRun) return { name, size: bytes.length, digest: '' };
    return this.#cache.add(key, name, (file) => writeFile(file, bytes));
  }

  async #cacheErasedCopy(source: MediaSourceFile, key: string, name: string): Promise<CachedMediaFile> {
    if (this.#options.dryRun) {
      // The search throws for a file whose location cannot be removed.
      await this.#limitReads(containsLocation, source.file);
      return { name, size: source.size, digest: '' };
    }
    return this.#limitReads(() =>
      this.#cache.add(key, name, async (file) => {
        await copyWithoutLocation(source.file, file);
        await assertUnchanged(source);
      }),
    );
  }

  /**
   * Queues an encode and reports progress. The file is read only when its turn comes, which keeps memory use flat
   * however long the queue is. The encoder is imported on demand, so a fully cached build does not load sharp.
   */
  #encode<Created>(
    source: MediaSourceFile,
    work: (bytes: Buffer, encoder: EncoderModule) => Promise<Created>,
  ): Promise<Created> {
    this.#progress.enqueue();
    return this.#limitEncodes(() =>
      this.#progress.track(source.file, async () => {
        const created = await work(await readSourceBytes(source), await import('./encode.ts'));
        if (!this.#options.dryRun) this.encoded += 1;
        return created;
      }),
    );
  }
}

function computeCacheKey(source: MediaSourceFile, ...settings: unknown[]): string {
  return digestOf(JSON.stringify([PIPELINE_VERSION, source.digest, ...settings]));
}

function toJpegName(file: string): string {
  return /\.jpe?g$/i.test(file) ? basename(file) : `${parse(file).name}.jpg`;
}

/** Runs `work`, unless a call with the same key is still pending, in which case both calls share one promise. */
function singleFlight<Result>(
  pending: Map<string, Promise<Result>>,
  key: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const result = pending.get(key) ?? work().finally(() => pending.delete(key));
  pending.set(key, result);
  return result;
}
