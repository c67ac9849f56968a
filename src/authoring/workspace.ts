import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import { isMarkdown } from '../content/roles.ts';
import { decodeText } from '../content/text.ts';
import { encodePath } from '../model/paths.ts';
import { type IncomingFile, Refusal } from './input.ts';
import { nameFrom } from './post-file.ts';

/** The one way in which a write reaches the disk: only below `content/`, and noting each file for the commit. */
export class Workspace {
  /** From the site's root. */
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

  /** A file keeps its kind of line ending, or the commit would touch every line. */
  write(file: string, text: string): void {
    const path = this.#prepared(file);
    const isCrLf = existsSync(path) && readFileSync(path).includes('\r\n');
    writeFileSync(path, isCrLf ? text.replaceAll('\n', '\r\n') : text);
  }

  remove(file: string): void {
    rmSync(this.#prepared(file));
  }

  /** The Markdown files in a folder and below it. */
  textsIn(folder: string): string[] {
    const entries = readdirSync(join(this.root, folder), { recursive: true, withFileTypes: true });
    const texts = entries.filter((entry) => entry.isFile() && isMarkdown(entry.name));
    return texts.map(({ parentPath, name }) => relative(this.root, join(parentPath, name)).replaceAll(sep, '/'));
  }

  /** Whether any Markdown file holds the path, in any case, percent-encoded or not. */
  isMentioned(path: string): boolean {
    const spellings = [path, path.replaceAll(' ', '%20'), encodePath(path)].map((one) => one.toLowerCase());
    return this.textsIn('content').some((file) => {
      const text = readFileSync(join(this.root, file), 'utf8').toLowerCase();
      return spellings.some((spelling) => text.includes(spelling));
    });
  }

  /** Puts a file into the folder under a free and plain name, and gives that name. */
  async add(folder: string, incoming: IncomingFile): Promise<string> {
    const { name, ext } = posix.parse(incoming.name);
    const stem = nameFrom(name) || 'file';
    let free = stem + ext;
    for (let number = 2; this.has(`${folder}/${free}`); number++) free = `${stem}-${number}${ext}`;
    await incoming.writeTo(this.#prepared(`${folder}/${free}`));
    return free;
  }

  #prepared(file: string): string {
    const path = this.#checked(file);
    mkdirSync(dirname(path), { recursive: true });
    this.touched.add(file);
    return path;
  }

  /** A symbolic link under `content/` may lead elsewhere in the repository. */
  #checked(file: string): string {
    const path = join(this.root, file);
    let existing = path;
    while (!existsSync(existing)) existing = dirname(existing);
    const isPlain = realpathSync(existing) === join(realpathSync(this.root), existing.slice(this.root.length));
    if (isPlain && path.startsWith(join(this.root, 'content') + sep)) return path;
    throw new Refusal(409, `${file} is not a plain file under content/.`, 'Edit it in git.');
  }
}
