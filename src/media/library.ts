import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename, parse } from 'node:path';
import mime from 'mime';
import pLimit from 'p-limit';
import { FileNotes } from '../cache/file-notes.ts';
import { digestOf } from '../model/digest.ts';
import type { Image, MediaFile, Rendition, Shot } from '../model/media.ts';
import { type CachedFile, type Entry, MediaCache } from './cache.ts';
import { copyWithoutLocation, needsErasing } from './location.ts';
import { animatedPngSize } from './png.ts';
import type { ImageSettings } from './settings.ts';
import { bytesOf, confirmUnchanged, identify, type Source } from './source.ts';
import { type Size, svgSize } from './svg.ts';

interface MediaLibraryOptions {
  cacheDir: string;
  settings: ImageSettings;
  /** Called after each encode. `total` can still grow, because other images may yet turn out not to be cached. */
  onProgress?: (done: number, total: number) => void;
}

interface PictureEntry extends Entry {
  /** The files, grouped by format and narrowest first. The fallback format, which every browser shows, comes last. */
  files: (CachedFile & Size)[];
  /** The camera and its settings, from the Exif data. */
  shot?: Shot;
}

type Encoder = typeof import('./encode.ts');

/** Part of every cache key, and so of every media URL. Increase it when the same input should produce other bytes. */
const RECIPE = 1;
const FILES_READ_AT_ONCE = 8;
const COPY = 'copy';

/**
 * Turns an author's media files into the files that the site publishes: images in several sizes and formats, and other
 * files without their GPS location. Results are cached on disk by content, and published under `/media/KEY/`.
 */
export class MediaLibrary {
  /** The number of images that this instance has encoded rather than found in the cache. */
  encoded = 0;

  readonly #options: MediaLibraryOptions;
  readonly #cache: MediaCache;
  readonly #identities: FileNotes<Source>;
  /** Maps each site path that has been handed out to the file on disk that holds its content. */
  readonly #sources = new Map<string, string>();
  readonly #identifying = new Map<string, Promise<Source>>();
  readonly #pictures = new Map<string, Promise<PictureEntry>>();
  readonly #copies = new Map<string, Promise<Entry>>();
  readonly #reading = pLimit(FILES_READ_AT_ONCE);
  readonly #encoding = pLimit(availableParallelism());
  readonly #progress = { done: 0, total: 0 };

  constructor(options: MediaLibraryOptions) {
    this.#options = options;
    this.#cache = new MediaCache(options.cacheDir);
    this.#identities = new FileNotes(options.cacheDir, 'media-digests');
  }

  /** Returns an image's renditions (its files in each size and format), encoding them unless they are cached. */
  async image(file: string): Promise<Image> {
    const source = await this.#identify(file);
    const { widths, avif, quality } = this.#options.settings;
    const key = keyOf(source, [...new Set(widths)].sort(), avif, quality);
    const { files, shot } = await this.#cached(this.#pictures, key, () => this.#makePicture(source, key));

    const renditions = files.map(({ name, size, width, height }): Rendition => {
      return { ...this.#publish(key, name, size, this.#cache.pathOf(key, name)), width, height };
    });
    const full = renditions.at(-1);
    const thumbnail = renditions.find(({ type }) => type === full?.type);
    if (!full || !thumbnail) throw new Error(`No rendition was made of ${file}.`);
    return { digest: source.digest, renditions, full, thumbnail, ...(shot && { shot }) };
  }

  /**
   * Returns the published form of a linked or attached file. The file is unchanged, except that its location is erased
   * and a HEIC becomes a JPEG. The returned digest is that of the author's original.
   */
  async file(file: string): Promise<MediaFile & { digest: string }> {
    const source = await this.#identify(file);
    const key = keyOf(source);
    const name = source.format === 'heic' ? jpegName(file) : basename(file);
    const { files } = await this.#cached(this.#copies, key, () => this.#makeCopy(source, key));
    const [copy] = files;
    const published = this.#publish(key, name, (copy ?? source).size, copy ? this.#cache.pathOf(key, COPY) : file);
    return { ...published, digest: source.digest };
  }

  /** Returns the file on disk to copy to a site path that `processImage` or `processFile` has returned. */
  sourceOf(path: string): string | undefined {
    return this.#sources.get(path);
  }

  /** Saves the files' digests, so that the next build need not read a file that has not changed. */
  save(): void {
    this.#identities.save();
    this.#cache.save();
  }

  #identify(file: string): Promise<Source> {
    return shared(this.#identifying, file, () => this.#identities.of(file, () => this.#reading(identify, file)));
  }

  /** Assigns a file its site path, and records it for `getDiskPath`. */
  #publish(key: string, name: string, size: number, fileOnDisk: string): MediaFile {
    const path = `/media/${key}/${name}`;
    this.#sources.set(path, fileOnDisk);
    return { path, type: mime.getType(parse(name).ext) ?? 'application/octet-stream', size };
  }

  #cached<Made extends Entry>(busy: Map<string, Promise<Made>>, key: string, make: () => Promise<Made>): Promise<Made> {
    return shared(busy, key, async () => {
      const found = await this.#reading(() => this.#cache.read<Made>(key));
      if (found) return found;
      const made = await make();
      await this.#reading(() => this.#cache.commit(key, made));
      return made;
    });
  }

  async #makePicture(source: Source, key: string): Promise<PictureEntry> {
    const size = await this.#reading(sizeIfKeptWhole, source);
    if (size) {
      const copy = await this.#addCopy(source, key, `${size.width}.${source.format}`);
      return { files: [{ ...copy, ...size }] };
    }
    return this.#encode(source, async (bytes, { encodePicture }) => {
      const picture = await encodePicture(bytes, this.#options.settings);
      const files = picture.files.map(async ({ width, height, extension, bytes }) => {
        const added = await this.#cache.add(key, `${width}.${extension}`, (file) => writeFile(file, bytes));
        return { ...added, width, height };
      });
      return { files: await Promise.all(files), shot: picture.shot };
    });
  }

  /** Creates the cache entry for `processFile`. The entry has no file if the original can be published as it is. */
  async #makeCopy(source: Source, key: string): Promise<Entry> {
    if (source.format === 'heic') {
      return this.#encode(source, async (bytes, { convertToJpeg }) => {
        const jpeg = await convertToJpeg(bytes);
        return { files: [await this.#cache.add(key, COPY, (file) => writeFile(file, jpeg))] };
      });
    }
    if (await this.#reading(needsErasing, source.file)) return { files: [await this.#addCopy(source, key, COPY)] };
    await this.#reading(confirmUnchanged, source);
    return { files: [] };
  }

  #addCopy(source: Source, key: string, name: string): Promise<CachedFile> {
    return this.#reading(() =>
      this.#cache.add(key, name, async (file) => {
        await copyWithoutLocation(source.file, file);
        await confirmUnchanged(source);
      }),
    );
  }

  /**
   * Queues an encode and reports progress. The file is read only when its turn comes, which keeps memory use flat
   * however long the queue is. The encoder is imported on demand, so a fully cached build does not load sharp.
   */
  #encode<Made>(source: Source, work: (bytes: Buffer, encoder: Encoder) => Promise<Made>): Promise<Made> {
    const progress = this.#progress;
    progress.total += 1;
    return this.#encoding(async () => {
      try {
        const made = await work(await bytesOf(source), await import('./encode.ts'));
        this.encoded += 1;
        return made;
      } finally {
        progress.done += 1;
        this.#options.onProgress?.(progress.done, progress.total);
      }
    });
  }
}

function keyOf(source: Source, ...settings: unknown[]): string {
  return digestOf(JSON.stringify([RECIPE, source.digest, ...settings]));
}

function jpegName(file: string): string {
  return /\.jpe?g$/i.test(file) ? basename(file) : `${parse(file).name}.jpg`;
}

/**
 * Returns the size of an image that is published without re-encoding, and undefined for any other. Encoding would
 * rasterize an SVG, and would reduce an animated PNG to its first frame.
 */
async function sizeIfKeptWhole(source: Source): Promise<Size | undefined> {
  if (source.format === 'svg') return svgSize(await bytesOf(source));
  return source.format === 'png' ? animatedPngSize(await bytesOf(source)) : undefined;
}

/** Runs `work`, unless a call with the same key is still pending, in which case both calls share one promise. */
function shared<Result>(busy: Map<string, Promise<Result>>, key: string, work: () => Promise<Result>): Promise<Result> {
  const result = busy.get(key) ?? work().finally(() => busy.delete(key));
  busy.set(key, result);
  return result;
}
