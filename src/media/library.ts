import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename, parse } from 'node:path';
import mime from 'mime';
import pLimit from 'p-limit';
import { FileInfoCache } from '../cache/file-info-cache.ts';
import { digestOf } from '../model/digest.ts';
import type { ExifSummary, Image, MediaFile, Rendition } from '../model/media.ts';
import { type CachedMediaFile, MediaCache, type MediaCacheEntry } from './cache.ts';
import { containsLocation, copyWithoutLocation } from './location.ts';
import { readAnimatedPngSize } from './png.ts';
import type { ImageSettings } from './settings.ts';
import { assertUnchanged, inspectMediaFile, type MediaSourceFile, readSourceBytes } from './source.ts';
import { type ImageSize, readSvgSize } from './svg.ts';

interface MediaLibraryOptions {
  cacheDir: string;
  settings: ImageSettings;
  /** Called after each encode. `total` can still grow, because other images may yet turn out not to be cached. */
  onProgress?: (done: number, total: number) => void;
}

interface ImageEntry extends MediaCacheEntry {
  /** The files, grouped by format and narrowest first. The fallback format, which every browser shows, comes last. */
  files: (CachedMediaFile & ImageSize)[];
  /** The camera and its settings, from the Exif data. */
  shot?: ExifSummary;
}

type EncoderModule = typeof import('./encode.ts');

/** Part of every cache key, and so of every media URL. Increase it when the same input should produce other bytes. */
const PIPELINE_VERSION = 1;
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
  readonly #progress = { done: 0, total: 0 };

  constructor(options: MediaLibraryOptions) {
    this.#options = options;
    this.#cache = new MediaCache(options.cacheDir);
    this.#sourceInfoCache = new FileInfoCache(options.cacheDir, 'media-digests');
  }

  /** Returns an image's renditions (its files in each size and format), encoding them unless they are cached. */
  async processImage(file: string): Promise<Image> {
    const source = await this.#inspect(file);
    const { widths, avif, quality } = this.#options.settings;
    const key = computeCacheKey(source, [...new Set(widths)].sort(), avif, quality);
    const { files, shot } = await this.#getOrCreateEntry(this.#pendingImages, key, () =>
      this.#createImageEntry(source, key),
    );

    const renditions = files.map(({ name, size, width, height }): Rendition => {
      return { ...this.#register(key, name, size, this.#cache.getPath(key, name)), width, height };
    });
    // The last rendition is the widest in the fallback format, and the thumbnail is the narrowest in that format.
    const full = renditions.at(-1);
    const thumbnail = renditions.find(({ type }) => type === full?.type);
    if (!full || !thumbnail) throw new Error(`No rendition was made of ${file}.`);
    return { digest: source.digest, renditions, full, thumbnail, ...(shot && { shot }) };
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
      await this.#limitReads(() => this.#cache.commit(key, created));
      return created;
    });
  }

  async #createImageEntry(source: MediaSourceFile, key: string): Promise<ImageEntry> {
    const size = await this.#limitReads(readPassthroughSize, source);
    if (size) {
      const copy = await this.#cacheErasedCopy(source, key, `${size.width}.${source.format}`);
      return { files: [{ ...copy, ...size }] };
    }
    return this.#encode(source, async (bytes, { encodeImage }) => {
      const encodedImage = await encodeImage(bytes, this.#options.settings);
      const files = encodedImage.files.map(async ({ width, height, extension, bytes }) => {
        const added = await this.#cache.add(key, `${width}.${extension}`, (file) => writeFile(file, bytes));
        return { ...added, width, height };
      });
      return { files: await Promise.all(files), shot: encodedImage.shot };
    });
  }

  /** Creates the cache entry for `processFile`. The entry has no file if the original can be published as it is. */
  async #createCopyEntry(source: MediaSourceFile, key: string): Promise<MediaCacheEntry> {
    if (source.format === 'heic') {
      return this.#encode(source, async (bytes, { convertToJpeg }) => {
        const jpeg = await convertToJpeg(bytes);
        return { files: [await this.#cache.add(key, COPY_FILE_NAME, (file) => writeFile(file, jpeg))] };
      });
    }
    if (await this.#limitReads(containsLocation, source.file))
      return { files: [await this.#cacheErasedCopy(source, key, COPY_FILE_NAME)] };
    await this.#limitReads(assertUnchanged, source);
    return { files: [] };
  }

  #cacheErasedCopy(source: MediaSourceFile, key: string, name: string): Promise<CachedMediaFile> {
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
    const progress = this.#progress;
    progress.total += 1;
    return this.#limitEncodes(async () => {
      try {
        const created = await work(await readSourceBytes(source), await import('./encode.ts'));
        this.encoded += 1;
        return created;
      } finally {
        progress.done += 1;
        this.#options.onProgress?.(progress.done, progress.total);
      }
    });
  }
}

function computeCacheKey(source: MediaSourceFile, ...settings: unknown[]): string {
  return digestOf(JSON.stringify([PIPELINE_VERSION, source.digest, ...settings]));
}

function toJpegName(file: string): string {
  return /\.jpe?g$/i.test(file) ? basename(file) : `${parse(file).name}.jpg`;
}

/**
 * Returns the size of an image that is published without re-encoding, and undefined for any other. Encoding would
 * rasterize an SVG, and would reduce an animated PNG to its first frame.
 */
async function readPassthroughSize(source: MediaSourceFile): Promise<ImageSize | undefined> {
  if (source.format === 'svg') return readSvgSize(await readSourceBytes(source));
  return source.format === 'png' ? readAnimatedPngSize(await readSourceBytes(source)) : undefined;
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
