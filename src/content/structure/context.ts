import type { Config } from '../../config/schema.ts';
import type { Problems, SourceLocation } from '../../model/problem.ts';
import type { Page } from '../../model/site.ts';
import type { FolderIndex } from '../files/scan-folder.ts';
import type { SourceFile } from '../sources/source-file.ts';

/** What the modules of this folder need, besides the site's posts and pages, to work out how the site is arranged. */
export interface StructureContext {
  config: Config;
  /** The files of `content/` and of `public/`. */
  contentFolder: FolderIndex;
  publicFolder: FolderIndex;
  /** The source of every post and page, including the hidden ones. */
  sources: SourceFile[];
  /**
   * Reads the `_index.md` of a folder of `content/` as the text of the list at a site path. Returns undefined if the
   * file is absent or hidden. The title is empty unless the file has one.
   */
  readIndexText(folder: string, path: string): Promise<Page | undefined>;
  /** Returns the location of a front-matter key in a file, whose path is relative to the site's root. */
  locateKey(file: string, key: string): SourceLocation;
  problems: Problems;
}
