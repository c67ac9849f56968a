import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import { isMarkdown } from '../content/roles.ts';
import { decodeText } from '../content/text.ts';
import { encodePath } from '../model/paths.ts';
import { type IncomingFile, Refusal } from './input.ts';
import { nameFrom } from './post-file.ts';

/**
 * The file access of one app write. It changes files only under `content/`, and records each changed file for the
 * commit. All paths are relative to the site's root.
 */
export class Workspace {
  /** The files that were written or removed. */
  readonly touched = new Set<string>();
  readonly root: string;

  constructor(root: string) {
    this.root = root;
  }

  has(file: string): boolean {
    return existsSync(join(this.root, file));
  }

  namesIn(folder: string): string[] {
    return readdirSync(join(this.root, folder));
  }

  read(file: string): string {
    return decodeText(readFileSync(this.#checked(file)));
  }

  /** Writes a text file. An existing file keeps its line endings, or the commit would change every line. */
  write(file: string, text: string): void {
    const path = this.#prepared(file);
    const isCrLf = existsSync(path) && readFileSync(path).includes('\r\n');
    writeFileSync(path, isCrLf ? text.replaceAll('\n', '\r\n') : text);
  }

  remove(file: string): void {
    rmSync(this.#prepared(file));
  }

  /** Lists the Markdown files in a folder and its subfolders. */
  textsIn(folder: string): string[] {
    const entries = readdirSync(join(this.root, folder), { recursive: true, withFileTypes: true });
    const texts = entries.filter((entry) => entry.isFile() && isMarkdown(entry.name));
    return texts.map(({ parentPath, name }) => relative(this.root, join(parentPath, name)).replaceAll(sep, '/'));
  }

  /** Returns whether any Markdown file contains the path, ignoring case and percent-encoding. */
  isMentioned(path: string): boolean {
    const spellings = [path, path.replaceAll(' ', '%20'), encodePath(path)].map((one) => one.toLowerCase());
    return this.textsIn('content').some((file) => {
      const text = readFileSync(join(this.root, file), 'utf8').toLowerCase();
      return spellings.some((spelling) => text.includes(spelling));
    });
  }

  /** Saves an upload in the folder under a simplified name that is not yet in use, and returns that name. */
  async add(folder: string, incoming: IncomingFile): Promise<string> {
    const { name, ext } = posix.parse(incoming.name);
    const stem = nameFrom(name) || 'file';
    let free = stem + ext;
    for (let number = 2; this.has(`${folder}/${free}`); number++) free = `${stem}-${number}${ext}`;
    await incoming.writeTo(this.#prepared(`${folder}/${free}`));
    return free;
  }

  /** Creates the file's folder, records the file as changed, and returns its full path. */
  #prepared(file: string): string {
    const path = this.#checked(file);
    mkdirSync(dirname(path), { recursive: true });
    this.touched.add(file);
    return path;
  }

  /**
   * Returns a file's full path. Throws if the file is outside `content/` or its path has a symbolic link in it, which
   * could lead elsewhere in the repository.
   */
  #checked(file: string): string {
    const path = join(this.root, file);
    let existing = path;
    while (!existsSync(existing)) existing = dirname(existing);
    const isPlain = realpathSync(existing) === join(realpathSync(this.root), existing.slice(this.root.length));
    if (isPlain && path.startsWith(join(this.root, 'content') + sep)) return path;
    throw new Refusal(409, `${file} is not a plain file under content/.`, 'Edit it in git.');
  }
}
