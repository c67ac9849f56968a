import { foldersOf } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import { isSection, type OldDocument, readDocument } from './document.ts';
import type { OldFiles } from './old-files.ts';

/** The `_index.md` files of Hugo and Zola, whose keys can reach what lies below them. */
export class Sections {
  readonly #files: OldFiles;
  readonly #content: string;
  readonly #byName = new Map<string, OldDocument>();

  /** `content` is the folder of content, with its slash. */
  constructor(files: OldFiles, content: string) {
    this.#files = files;
    this.#content = content;
  }

  /** The nearest first, and the site's own last. One in the document's language counts before one without. */
  above(document: OldDocument, lang: string): OldDocument[] {
    const folders = ['', ...foldersOf(document.name).map((folder) => `${folder}/`)].reverse();
    return folders.slice(isSection(document) ? 1 : 0).flatMap((folder) => {
      const name = [`${lang}.md`, 'md', 'markdown', 'html']
        .map((ending) => `${folder}_index.${ending}`)
        .find((candidate) => this.#files.paths.has(this.#content + candidate));
      return name ? [this.#read(name)] : [];
    });
  }

  #read(name: string): OldDocument {
    try {
      const section = this.#byName.get(name) ?? readDocument(this.#files, this.#content + name, name);
      this.#byName.set(name, section);
      return section;
    } catch (caught) {
      if (!(caught instanceof Fault)) throw caught;
      const cause = `Whether it was published cannot be told, as ${name} cannot be read.`;
      throw new Fault(cause, 'Mend that file, then import again.');
    }
  }
}
