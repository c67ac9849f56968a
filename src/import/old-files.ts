import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { isDropping } from '../content/folder.ts';
import { decodeText } from '../content/text.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { isWithin } from '../storage/places.ts';
import { type Data, groupOf } from './data.ts';

/** Matches hidden names other than `.well-known`, editors' backups, dependencies and build output. */
const IGNORED = /^\.(?!well-known$)|~$|^(node_modules|_site)$/;
/** Matches the hidden files that are listed all the same, because they configure Eleventy. */
const SETTINGS = /^\.(eleventy\.js|eleventyignore|gitignore)$/;

/** Lists and reads the old site's files, and never changes them. Paths are relative to its root and use slashes. */
export class OldFiles {
  readonly paths = new Set<string>();
  /** The files and folders that were left out of `paths` for their names, except those of git and junk files. */
  readonly passedOver: string[] = [];
  readonly #root: string;
  readonly #problems: Problems;

  /** `root` must be a real path, with no symbolic link in it. */
  constructor(root: string, problems: Problems) {
    this.#root = root;
    this.#problems = problems;
    this.#walk('', [root]);
  }

  onDisk(path: string): string {
    return join(this.#root, path);
  }

  text(path: string): string {
    return decodeText(readFileSync(this.onDisk(path)));
  }

  /** Returns the first 8 KiB of a file as text, which is enough to detect its format. Never fails on binary data. */
  start(path: string): string {
    return readFileSync(this.onDisk(path)).toString('utf8', 0, 8192);
  }

  startsWithFrontMatter(path: string): boolean {
    return /^\uFEFF?---[ \t]*\r?\n/.test(this.start(path));
  }

  find(pattern: RegExp): string | undefined {
    return this.paths.values().find((path) => pattern.test(path));
  }

  /** Parses the first TOML, YAML or JSON file whose path matches. Returns an empty object if there is none. */
  data(pattern: RegExp): Data {
    const path = this.find(pattern);
    return path ? this.dataAt(path) : {};
  }

  /** Parses a TOML, YAML or JSON file, and returns its content with the top-level keys in lower case. */
  dataAt(path: string): Data {
    try {
      const text = this.text(path);
      if (path.endsWith('.toml')) return groupOf(parseToml(text));
      return groupOf(parseYaml(text, { uniqueKeys: false, merge: true, logLevel: 'error' }));
    } catch (caught) {
      const [cause] = (caught as Error).message.split('\n');
      const fix = 'Mend it, then import again: the old addresses may depend on it.';
      throw new Fault(`The file cannot be read: ${cause}`, fix, { file: this.onDisk(path) });
    }
  }

  /** Adds a folder's files to `paths`. `ancestors` holds the real paths above it, to detect cycles of links. */
  #walk(folder: string, ancestors: string[]): void {
    for (const name of readdirSync(this.onDisk(folder)).sort()) {
      const path = folder + name;
      if (IGNORED.test(name) && !SETTINGS.test(name)) {
        if (!isDropping(name) && !/^\.(git|keep$)/.test(name)) this.passedOver.push(path);
        continue;
      }
      const file = this.onDisk(path);
      const real = existsSync(file) ? realpathSync(file) : undefined;
      if (!real || !this.#mayFollow(real) || ancestors.includes(real)) {
        const cause = 'This symbolic link leads out of the source, to a hidden file or nowhere, so it is left out.';
        this.#problems.warn({ file }, cause, 'If the site needs what it names, copy that yourself.');
        continue;
      }
      const stats = statSync(real);
      if (stats.isDirectory()) this.#walk(`${path}/`, [...ancestors, real]);
      else if (stats.isFile()) this.paths.add(path);
    }
  }

  /** Returns whether a real path is inside the old site and not hidden, so that no link can import a secret. */
  #mayFollow(real: string): boolean {
    const isHidden = (name: string): boolean => /^\.(?!well-known)/.test(name) && !SETTINGS.test(name);
    return isWithin(real, this.#root) && !relative(this.#root, real).split(sep).some(isHidden);
  }
}
