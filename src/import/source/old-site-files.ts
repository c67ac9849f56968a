import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { isJunkFile } from '../../content/files/scan-folder.ts';
import { decodeText } from '../../content/sources/decode-text.ts';
import { type Problems, UserError } from '../../model/problem.ts';
import { isWithin } from '../../storage/local-paths.ts';
import { type LooseRecord, toRecord } from './loose-values.ts';

/** Matches hidden names other than `.well-known`, editors' backups, dependencies and build output. */
const SKIPPED_NAME = /^\.(?!well-known$)|~$|^(node_modules|_site)$/;
/** Matches the hidden files that are listed all the same, because they configure Eleventy. */
const HIDDEN_CONFIG_NAME = /^\.(eleventy\.c?js|eleventyignore|gitignore)$/;
const START_BYTES = 8 * 1024;

/**
 * Lists and reads the files of the old site, the one that is being imported, and never changes them. Paths are relative
 * to its root and use slashes.
 */
export class OldSiteFiles {
  readonly paths = new Set<string>();
  /** The files and folders that were left out of `paths` for their names, except those of git and junk files. */
  readonly skippedPaths: string[] = [];
  readonly #root: string;
  readonly #problems: Problems;

  /** `root` must be a real path, with no symbolic link in it. */
  constructor(root: string, problems: Problems) {
    this.#root = root;
    this.#problems = problems;
    this.#walk('', [root]);
  }

  toAbsolutePath(path: string): string {
    return join(this.#root, path);
  }

  readText(path: string): string {
    const bytes = this.readBytes(path);
    // Exports from other platforms leave stray zero bytes in posts. A fence without any shows that this is not UTF-16.
    const hasStrayZeros = bytes.includes(0) && bytes.toString('latin1', 0, 3) === '---';
    return decodeText(hasStrayZeros ? Buffer.from(bytes.filter(Boolean)) : bytes);
  }

  readBytes(path: string): Buffer {
    return readFileSync(this.toAbsolutePath(path));
  }

  /** Returns the first 8 KiB of a file as text, which is enough to detect its format. Never fails on binary data. */
  readStart(path: string): string {
    return readFileSync(this.toAbsolutePath(path)).toString('utf8', 0, START_BYTES);
  }

  startsWithFrontMatter(path: string): boolean {
    return /^\uFEFF?---[ \t]*\r?\n/.test(this.readStart(path));
  }

  find(pattern: RegExp): string | undefined {
    return this.paths.values().find((path) => pattern.test(path));
  }

  /** Parses the first TOML, YAML or JSON file whose path matches. Returns an empty object if there is none. */
  readFirstDataFile(pattern: RegExp): LooseRecord {
    const path = this.find(pattern);
    return path ? this.readDataFile(path) : {};
  }

  /** Parses a TOML, YAML or JSON file, and returns its content with the top-level keys in lower case. */
  readDataFile(path: string): LooseRecord {
    return toRecord(this.parseDataFile(path));
  }

  /** Parses a TOML, YAML or JSON file. */
  parseDataFile(path: string): unknown {
    try {
      const text = this.readText(path);
      if (path.endsWith('.toml')) return parseToml(text);
      return parseYaml(text, { uniqueKeys: false, merge: true, logLevel: 'error' });
    } catch (error) {
      const [cause] = (error as Error).message.split('\n');
      const fix = 'Mend it, then import again: the old addresses may depend on it.';
      throw new UserError(`The file cannot be read: ${cause}`, fix, { file: this.toAbsolutePath(path) });
    }
  }

  /** Adds a folder's files to `paths`. `ancestors` holds the real paths above it, to detect cycles of links. */
  #walk(folder: string, ancestors: string[]): void {
    for (const name of readdirSync(this.toAbsolutePath(folder)).sort()) {
      const path = folder + name;
      if (SKIPPED_NAME.test(name) && !HIDDEN_CONFIG_NAME.test(name)) {
        if (!isJunkFile(name) && !/^\.(git|keep$)/.test(name)) this.skippedPaths.push(path);
        continue;
      }
      const file = this.toAbsolutePath(path);
      const realPath = existsSync(file) ? realpathSync(file) : undefined;
      if (!realPath || !this.#isSafeTarget(realPath) || ancestors.includes(realPath)) {
        const cause = 'This symbolic link leads out of the source, to a hidden file or nowhere, so it is left out.';
        this.#problems.warn({ file }, cause, 'If the site needs what it names, copy that yourself.');
        continue;
      }
      const stats = statSync(realPath);
      if (stats.isDirectory()) this.#walk(`${path}/`, [...ancestors, realPath]);
      else if (stats.isFile()) this.paths.add(path);
    }
  }

  /** Returns whether a real path is inside the old site and not hidden, so that no link can import a secret. */
  #isSafeTarget(realPath: string): boolean {
    const isHidden = (name: string): boolean => /^\.(?!well-known)/.test(name) && !HIDDEN_CONFIG_NAME.test(name);
    return isWithin(realPath, this.#root) && !relative(this.#root, realPath).split(sep).some(isHidden);
  }
}
