import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { isDropping } from '../content/folder.ts';
import { decodeText } from '../content/text.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { isWithin } from '../storage/places.ts';
import { type Data, groupOf } from './data.ts';

const IGNORED = /^\.(?!well-known$)|~$|^(node_modules|_site)$/;
const SETTINGS = /^\.(eleventy\.js|eleventyignore|gitignore)$/;

/** The old site's files, which are only ever read. */
export class OldFiles {
  readonly paths = new Set<string>();
  /** The hidden files and folders that are not in `paths`, but for what git and editors leave. */
  readonly passedOver: string[] = [];
  readonly #root: string;
  readonly #problems: Problems;

  /** `root` is a real path. */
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

  /** Enough of a file to tell its habits by, whatever it holds. */
  start(path: string): string {
    return readFileSync(this.onDisk(path)).toString('utf8', 0, 8192);
  }

  startsWithFrontMatter(path: string): boolean {
    return /^\uFEFF?---[ \t]*\r?\n/.test(this.start(path));
  }

  find(pattern: RegExp): string | undefined {
    return this.paths.values().find((path) => pattern.test(path));
  }

  /** The keys of the first TOML, YAML or JSON file that matches, or none. */
  data(pattern: RegExp): Data {
    const path = this.find(pattern);
    return path ? this.dataAt(path) : {};
  }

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

  #mayFollow(real: string): boolean {
    const isHidden = (name: string): boolean => /^\.(?!well-known)/.test(name) && !SETTINGS.test(name);
    return isWithin(real, this.#root) && !relative(this.#root, real).split(sep).some(isHidden);
  }
}
