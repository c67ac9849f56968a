import type { Problems } from '../model/problem.ts';
import type { OldDocument } from './document.ts';
import type { OldFiles } from './old-files.ts';

/** The old site's settings, under the keys of Tentpost's config. */
export interface Settings {
  url?: string;
  title?: string;
  lang?: string;
  timezone?: string;
  feeds?: { atom?: string; rss?: string };
}

/**
 * What a file was to the old generator, which decides what the import does with it. `name` is the file's path within
 * the generator's folder of content or of static files.
 */
export type Role = Brought | Withheld;

interface Brought {
  /**
   * A `document` is a post or page. A `static` file was served as it is. A `resource` is any other file among the
   * posts, and was served under its bundle's address or else at its own path.
   */
  kind: 'document' | 'resource' | 'static';
  name: string;
}

/** A file that is not imported. `cause` and `fix` make up the warning about it. */
interface Withheld {
  kind: 'withheld';
  name: string;
  cause: string;
  fix: string;
  /** If true, the warning names this file. Otherwise one warning covers all files with the same cause. */
  isAlone?: boolean;
}

export function otherFormat(name: string): Role {
  const cause = 'Only Markdown and HTML are imported, so this is left out.';
  return { kind: 'withheld', name, isAlone: true, cause, fix: 'Convert it to Markdown, then import again.' };
}

/** How the old site published a document. */
export interface Publication {
  kind: 'post' | 'page' | 'section';
  /** The document's URL path from the old site's root, not percent-encoded. Empty if it had no page. */
  address: string;
  /** The path in the document's id in the old feed, if that differs from `address`. */
  feedId?: string;
  /** Whether the files in the document's folder were served. By default they were, unless the document was hidden. */
  servesFiles?: boolean;
  /** The front-matter keys to set so that Tentpost knows what the old generator knew. Null removes a key. */
  changes: Record<string, unknown>;
}

/** The rules of one static-site generator, as the old site had configured them. */
export interface Tool {
  name: 'Jekyll' | 'Hugo' | 'Eleventy' | 'Zola';
  settings: Settings;
  /** The value of Jekyll's `site.url`, which lacks any base path that the site's URL has. */
  host?: string;
  /** Returns the role of a file by its path from the old site's root, or undefined to skip it without a warning. */
  roleOf(path: string): Role | undefined;
  publicationOf(document: OldDocument): Publication | Promise<Publication>;
  /** Returns the slug of a tag or category in the address of its page. Only for generators that make such pages. */
  slugOfTerm?(name: string): string;
  /** Returns the name of the `_index.md` of a document's section, if the generator made its page even without one. */
  impliedSection?(document: OldDocument): string | undefined;
}

/** What a `SiteGenerator` is created from. */
export interface Reading {
  files: OldFiles;
  /** True if the source is only a folder of posts, with no config. */
  bare: boolean;
  /** The pattern from `--permalink`, which overrides the old config's. */
  permalink?: string;
  problems: Problems;
}
