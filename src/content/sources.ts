import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import { FileNotes } from '../cache/file-notes.ts';
import { Recent } from '../cache/recent.ts';
import { Shelf } from '../cache/shelf.ts';
import { blobIdOf } from '../git/log.ts';
import { Fault, type Place, Problems } from '../model/problem.ts';
import type { Amender } from '../plugins/front-matter.ts';
import { bytesOfPost, readSource, type Source } from './source.ts';

/** What is cached about a parsed file: all that a build needs of it, other than its text. */
type Summary<Fields = unknown> = Pick<Source<Fields>, 'textDigest' | 'fields' | 'extra'> & { bodyOffset: number };

/** Reads Markdown files through a cache, so that only new and changed files are parsed. */
export class Sources {
  /** How many files had to be parsed because they were not cached. */
  parsed = 0;
  /**
   * The git blob id of each source's bytes, with which the history recognizes a committed version as already parsed.
   */
  readonly blobIds = new Map<Source, string>();
  readonly #digests: FileNotes<string>;
  readonly #summaries: Shelf<Summary>;
  readonly #problems: Problems;

  constructor(cacheDir: string, problems: Problems) {
    this.#digests = new FileNotes(cacheDir, 'source-digests');
    this.#summaries = new Shelf(cacheDir, 'sources');
    this.#problems = problems;
  }

  /**
   * Returns a file's validated source, or reports why it cannot be used and returns undefined. With `validateFields`,
   * the result is not cached, since a plugin may return values that are not JSON.
   */
  read<Schema extends z.ZodObject>(
    path: string,
    onDisk: string,
    schema: Schema,
    amend?: Amender,
  ): Source<z.output<Schema>> | undefined {
    // A cached source uses this to load its text later. Its problems are discarded, since only a file without any is
    // cached.
    const parseQuietly = (): Source | undefined =>
      readSource({ path, onDisk, bytes: bytesOfPost(onDisk) }, schema, new Problems());
    const { note, keep } = this.#digests.look(onDisk);
    const read = (): { blob: string; bytes: Buffer } => {
      const bytes = bytesOfPost(onDisk);
      const blob = blobIdOf(bytes);
      keep(blob);
      return { blob, bytes };
    };
    const seen = note ? { blob: note, bytes: undefined } : read();
    const known = amend ? undefined : (this.#summaries.get(seen.blob + path) as Summary<z.output<Schema>> | undefined);
    if (known) return this.#named(seen.blob, new CachedSource(path, onDisk, known, parseQuietly));

    this.parsed++;
    const { blob, bytes } = seen.bytes ? seen : read();
    const before = this.#problems.count;
    const source = readSource({ path, onDisk, bytes }, schema, this.#problems, amend);
    // A file with a warning is not cached, so that every build gives the warning.
    if (!source || amend || this.#problems.count > before) return source;
    const { textDigest, fields, extra } = source;
    const summary = { textDigest, fields, extra, bodyOffset: source.placeOfLine(0).line ?? 0 };
    // The cache is JSON, so a summary is stored only if it survives the round trip.
    if (isDeepStrictEqual(extra, JSON.parse(JSON.stringify(extra)))) this.#summaries.set(blob + path, summary);
    return this.#named(blob, new CachedSource(path, onDisk, summary, parseQuietly, source));
  }

  save(): void {
    this.#digests.save();
    this.#summaries.save();
  }

  #named<Fields>(blob: string, source: Source<Fields>): Source<Fields> {
    this.blobIds.set(source, blob);
    return source;
  }
}

/** The most recently parsed files. The limit keeps a large site from being in memory all at once. */
const recent = new Recent<CachedSource<unknown>, Source>(200);

/** A source made from a cached summary. It reads its file again only when its text or the line of a key is needed. */
class CachedSource<Fields> implements Source<Fields> {
  readonly path: string;
  readonly file: string;
  readonly onDisk: string;
  readonly textDigest: string;
  readonly fields: Fields;
  readonly extra: Source['extra'];
  readonly #bodyOffset: number;
  readonly #parse: () => Source | undefined;

  constructor(path: string, onDisk: string, summary: Summary<Fields>, parse: () => Source | undefined, whole?: Source) {
    this.path = path;
    this.file = `content/${path}`;
    this.onDisk = onDisk;
    this.textDigest = summary.textDigest;
    this.fields = summary.fields;
    this.extra = summary.extra;
    this.#bodyOffset = summary.bodyOffset;
    this.#parse = parse;
    if (whole) recent.of(this, () => whole);
  }

  get text(): string {
    return this.#read().text;
  }

  get body(): string {
    return this.#read().body;
  }

  /**
   * Returns a location whose line is found lazily, since locations are requested far more often than they are shown.
   */
  readonly placeOfKey = (key: string): Place => {
    const lineOf = (): number | undefined => this.#read().placeOfKey(key).line;
    return {
      file: this.file,
      get line() {
        return lineOf();
      },
    };
  };

  readonly placeOfLine = (line: number): Place => ({ file: this.file, line: this.#bodyOffset + line });

  #read(): Source {
    return recent.of(this, () => {
      const whole = this.#parse();
      if (whole?.textDigest === this.textDigest) return whole;
      throw new Fault('The file changed while it was being read.', 'Build again.', { file: this.file });
    });
  }
}
