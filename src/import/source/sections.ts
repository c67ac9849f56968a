import { listParentFolders } from '../../model/paths.ts';
import { UserError } from '../../model/problem.ts';
import { isSection, type OldDocument, readDocument } from './document.ts';
import type { OldSiteFiles } from './old-site-files.ts';

/**
 * Reads and caches the `_index.md` files of Hugo and Zola. Each describes a folder (a section), and its front matter
 * can affect the documents below it.
 */
export class OldSiteSections {
  readonly #files: OldSiteFiles;
  readonly #toPath: (name: string) => string;
  readonly #byName = new Map<string, OldDocument>();

  /** `toPath` turns a file's name within the content folder into its path from the old site's root. */
  constructor(files: OldSiteFiles, toPath: (name: string) => string) {
    this.#files = files;
    this.#toPath = toPath;
  }

  /**
   * Lists the sections that contain a document, from the nearest to the site's root. In each folder, an index file in
   * the language `lang` is preferred to one without a language.
   */
  listAncestors(document: OldDocument, lang: string): OldDocument[] {
    const folders = ['', ...listParentFolders(document.name).map((folder) => `${folder}/`)].reverse();
    // A section's own folder comes first, and is skipped because a section is not its own ancestor.
    const ancestorFolders = isSection(document) ? folders.slice(1) : folders;
    return ancestorFolders.flatMap((folder) => {
      const name = [`${lang}.md`, 'md', 'markdown', 'html']
        .map((extension) => `${folder}_index.${extension}`)
        .find((candidate) => this.#files.paths.has(this.#toPath(candidate)));
      return name ? [this.#read(name)] : [];
    });
  }

  #read(name: string): OldDocument {
    try {
      const section = this.#byName.get(name) ?? readDocument(this.#files, this.#toPath(name), name);
      this.#byName.set(name, section);
      return section;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const cause = `Whether it was published cannot be told, as ${name} cannot be read.`;
      throw new UserError(cause, 'Mend that file, then import again.');
    }
  }
}
