import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import { BoundedCache } from '../../cache/bounded-cache.ts';
import { DiskCache } from '../../cache/disk-cache.ts';
import { FileInfoCache } from '../../cache/file-info-cache.ts';
import { computeBlobId } from '../../git/log.ts';
import { Problems, type SourceLocation, UserError } from '../../model/problem.ts';
import type { FieldValidator } from '../../plugins/front-matter.ts';
import { parseSourceFile, readSourceBytes, type SourceFile } from './source-file.ts';

/** What is cached about a parsed file: all that a build needs of it, other than its text. */
type SourceSummary<Fields = unknown> = Pick<SourceFile<Fields>, 'textDigest' | 'fields' | 'visibility' | 'extra'> & {
  /** How many lines of the file come before the body. */
  bodyOffset: number;
};

/** Reads Markdown files through a cache, so that only new and changed files are parsed. */
export class SourceReader {
  /** How many files had to be parsed because they were not cached. */
  parsedCount = 0;
  /**
   * The git blob id (content hash) of each source. `ContentHistory` looks up committed versions of a file by this id,
   * so that it does not parse the same content again.
   */
  readonly blobIds = new Map<SourceFile, string>();
  readonly #blobIdCache: FileInfoCache<string>;
  readonly #summaries: DiskCache<SourceSummary>;
  readonly #problems: Problems;

  constructor(cacheDir: string, problems: Problems) {
    this.#blobIdCache = new FileInfoCache(cacheDir, 'source-digests');
    this.#summaries = new DiskCache(cacheDir, 'sources');
    this.#problems = problems;
  }

  /**
   * Returns a file's validated source, or reports why it cannot be used and returns undefined. With `validateFields`,
   * the result is not cached, since a plugin may return values that are not JSON. `path` is relative to `content/`, and
   * `absolutePath` is the path by which the file is opened.
   */
  read<Schema extends z.ZodObject>(
    path: string,
    absolutePath: string,
    schema: Schema,
    validateFields?: FieldValidator,
  ): SourceFile<z.output<Schema>> | undefined {
    // A cached source calls this function to load its text later. Problems are discarded, since only a file without any
    // is cached.
    const parseQuietly = (): SourceFile | undefined =>
      parseSourceFile({ path, absolutePath, bytes: readSourceBytes(absolutePath) }, schema, new Problems());
    const { info: cachedBlobId, store: cacheBlobId } = this.#blobIdCache.lookup(absolutePath);
    const readAndHashFile = (): { blob: string; bytes: Buffer } => {
      const bytes = readSourceBytes(absolutePath);
      const blob = computeBlobId(bytes);
      cacheBlobId(blob);
      return { blob, bytes };
    };
    // A file that is unchanged on disk has a cached blob id, so its bytes are not read unless it must be parsed.
    const current = cachedBlobId ? { blob: cachedBlobId, bytes: undefined } : readAndHashFile();
    const cached = validateFields
      ? undefined
      : (this.#summaries.get(current.blob + path) as SourceSummary<z.output<Schema>> | undefined);
    if (cached) return this.#registerBlobId(current.blob, new CachedSource(path, absolutePath, cached, parseQuietly));

    this.parsedCount++;
    const { blob, bytes } = current.bytes ? current : readAndHashFile();
    const problemCountBefore = this.#problems.count;
    const source = parseSourceFile({ path, absolutePath, bytes }, schema, this.#problems, validateFields);
    // A file with a warning is not cached, so that every build gives the warning.
    if (!source || validateFields || this.#problems.count > problemCountBefore) return source;
    const { textDigest, fields, visibility, extra } = source;
    // Lines count from 1, so the file's line number for line 0 of the body is the number of lines before the body.
    const bodyOffset = source.locateLine(0).line ?? 0;
    const summary = { textDigest, fields, visibility, extra, bodyOffset };
    // The cache is JSON, so a summary is stored only if JSON can represent its unvalidated front matter (`extra`).
    if (isDeepStrictEqual(extra, JSON.parse(JSON.stringify(extra)))) this.#summaries.set(blob + path, summary);
    return this.#registerBlobId(blob, new CachedSource(path, absolutePath, summary, parseQuietly, source));
  }

  save(): void {
    this.#blobIdCache.save();
    this.#summaries.save();
  }

  #registerBlobId<Fields>(blob: string, source: SourceFile<Fields>): SourceFile<Fields> {
    this.blobIds.set(source, blob);
    return source;
  }
}

const MAX_PARSED_FILES = 200;

/** The most recently parsed files. The limit keeps a large site from being in memory all at once. */
const parsedFiles = new BoundedCache<CachedSource<unknown>, SourceFile>(MAX_PARSED_FILES);

/** A source made from a cached summary. It reads its file again only when its text or the line of a key is needed. */
class CachedSource<Fields> implements SourceFile<Fields> {
  readonly path: string;
  readonly file: string;
  readonly absolutePath: string;
  readonly textDigest: string;
  readonly fields: Fields;
  readonly visibility: SourceFile['visibility'];
  readonly extra: SourceFile['extra'];
  readonly #bodyOffset: number;
  readonly #parse: () => SourceFile | undefined;

  constructor(
    path: string,
    absolutePath: string,
    summary: SourceSummary<Fields>,
    parse: () => SourceFile | undefined,
    fullSource?: SourceFile,
  ) {
    this.path = path;
    this.file = `content/${path}`;
    this.absolutePath = absolutePath;
    this.textDigest = summary.textDigest;
    this.fields = summary.fields;
    this.visibility = summary.visibility;
    this.extra = summary.extra;
    this.#bodyOffset = summary.bodyOffset;
    this.#parse = parse;
    if (fullSource) parsedFiles.getOrCreate(this, () => fullSource);
  }

  get text(): string {
    return this.#getFullSource().text;
  }

  get body(): string {
    return this.#getFullSource().body;
  }

  /**
   * Returns a location whose line is found lazily, since locations are requested far more often than they are shown.
   */
  readonly locateKey = (key: string): SourceLocation => {
    const findLine = (): number | undefined => this.#getFullSource().locateKey(key).line;
    return {
      file: this.file,
      get line() {
        return findLine();
      },
    };
  };

  readonly locateLine = (line: number): SourceLocation => ({ file: this.file, line: this.#bodyOffset + line });

  #getFullSource(): SourceFile {
    return parsedFiles.getOrCreate(this, () => {
      const fullSource = this.#parse();
      if (fullSource?.textDigest === this.textDigest) return fullSource;
      throw new UserError('The file changed while it was being read.', 'Build again.', { file: this.file });
    });
  }
}
