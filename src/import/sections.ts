import { foldersOf } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import { isSection, type OldDocument, readDocument } from './document.ts';
import type { OldFiles } from './old-files.ts';

/**
 * Reads and caches the `_index.md` files of Hugo and Zola. Each describes a folder (a section), and its front matter
 * can affect the documents below it.
 */
export class Sections {
  readonly #files: OldFiles;
  readonly #content: string;
  readonly #byName = new Map<string, OldDocument>();

  /** `contentDir` is the content folder's path from the old site's root, with a trailing slash. */
  constructor(files: OldFiles, content: string) {
    this.#files = files;
    this.#content = content;
  }

  /**
   * Lists the sections that contain a document, from the nearest to the site's root. In each folder, an index file in
   * the language `lang` is preferred to one without a language.
   */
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
