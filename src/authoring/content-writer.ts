import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import { isMarkdown } from '../content/files/roles.ts';
import { decodeText } from '../content/sources/decode-text.ts';
import { encodePath } from '../model/paths.ts';
import { AuthoringError, type IncomingFile } from './input.ts';
import { toFileStem } from './post-file.ts';

/**
 * The file access of one app write. It changes files only under `content/`, and records each changed file for the
 * commit. All paths are relative to the site's root.
 */
export class ContentWriter {
  /** The files that were written or removed. */
  readonly changedFiles = new Set<string>();
  readonly root: string;

  constructor(root: string) {
    this.root = root;
  }

  has(file: string): boolean {
    return existsSync(join(this.root, file));
  }

  listFolder(folder: string): string[] {
    return readdirSync(join(this.root, folder));
  }

  read(file: string): string {
    return decodeText(readFileSync(this.#resolveSafePath(file)));
  }

  /** Writes a text file. An existing file keeps its line endings, or the commit would change every line. */
  write(file: string, text: string): void {
    const path = this.#prepareWrite(file);
    const isCrLf = existsSync(path) && readFileSync(path).includes('\r\n');
    writeFileSync(path, isCrLf ? text.replaceAll('\n', '\r\n') : text);
  }

  remove(file: string): void {
    rmSync(this.#prepareWrite(file));
  }

  /** Lists the Markdown files in a folder and its subfolders. */
  listMarkdownFiles(folder: string): string[] {
    const entries = readdirSync(join(this.root, folder), { recursive: true, withFileTypes: true });
    const markdownEntries = entries.filter((entry) => entry.isFile() && isMarkdown(entry.name));
    return markdownEntries.map(({ parentPath, name }) =>
      relative(this.root, join(parentPath, name)).replaceAll(sep, '/'),
    );
  }

  /** Returns whether any Markdown file contains the path, ignoring case and percent-encoding. */
  isPathReferenced(path: string): boolean {
    const spellings = [path, path.replaceAll(' ', '%20'), encodePath(path)].map((spelling) => spelling.toLowerCase());
    return this.listMarkdownFiles('content').some((file) => {
      const text = readFileSync(join(this.root, file), 'utf8').toLowerCase();
      return spellings.some((spelling) => text.includes(spelling));
    });
  }

  /** Saves an upload in the folder under a simplified name that is not yet in use, and returns that name. */
  async addFile(folder: string, incoming: IncomingFile): Promise<string> {
    const { name, ext } = posix.parse(incoming.name);
    const stem = toFileStem(name) || 'file';
    let freeName = stem + ext;
    for (let number = 2; this.has(`${folder}/${freeName}`); number++) freeName = `${stem}-${number}${ext}`;
    await incoming.writeTo(this.#prepareWrite(`${folder}/${freeName}`));
    return freeName;
  }

  /** Creates the file's folder, records the file as changed, and returns its full path. */
  #prepareWrite(file: string): string {
    const path = this.#resolveSafePath(file);
    mkdirSync(dirname(path), { recursive: true });
    this.changedFiles.add(file);
    return path;
  }

  /**
   * Returns a file's full path. Throws if the file is outside `content/` or its path has a symbolic link in it, which
   * could lead elsewhere in the repository.
   */
  #resolveSafePath(file: string): string {
    const path = join(this.root, file);
    // A new file has no real path yet, so the nearest folder that exists is checked in its place.
    let existing = path;
    while (!existsSync(existing)) existing = dirname(existing);
    const pathBelowRoot = existing.slice(this.root.length);
    const hasNoSymlink = realpathSync(existing) === join(realpathSync(this.root), pathBelowRoot);
    if (hasNoSymlink && path.startsWith(join(this.root, 'content') + sep)) return path;
    throw new AuthoringError(409, `${file} is not a plain file under content/.`, 'Edit it in git.');
  }
}
