import type { Problems } from '../model/problem.ts';
import type { OldDocument } from './document.ts';
import type { OldFiles } from './old-files.ts';

/** What the old config says, under the keys of Tentpost's. */
export interface Settings {
  url?: string;
  title?: string;
  lang?: string;
  timezone?: string;
  feeds?: { atom?: string; rss?: string };
}

/** What a file of the old site was. `name` is its path below the tool's folder of content or of static files. */
export type Role = Brought | Withheld;

interface Brought {
  /** A `resource` stands among the posts. It was served below its bundle's address, or else at its own path. */
  kind: 'document' | 'resource' | 'static';
  name: string;
}

/** What stays behind, with a warning. */
interface Withheld {
  kind: 'withheld';
  name: string;
  cause: string;
  fix: string;
  /** The warning names the file. Without this, one warning stands for all with its cause. */
  isAlone?: boolean;
}

export function otherFormat(name: string): Role {
  const cause = 'Only Markdown and HTML are imported, so this is left out.';
  return { kind: 'withheld', name, isAlone: true, cause, fix: 'Convert it to Markdown, then import again.' };
}

/** How a document was published. */
export interface Publication {
  kind: 'post' | 'page' | 'section';
  /** From the old site's root, not percent-encoded. */
  address: string;
  /** The path in its feed id, where that was not its address. */
  feedId?: string;
  /** Whether the files in its folder were served. Without this, they were unless it was hidden. */
  servesFiles?: boolean;
  /** Front matter that says to Tentpost what the old tool knew. */
  changes: Record<string, unknown>;
}

/** One generator's rules, as one site had set them. */
export interface Tool {
  name: 'Jekyll' | 'Hugo' | 'Eleventy' | 'Zola';
  settings: Settings;
  /** What `site.url` stood for, where that may be less than the site's URL. */
  host?: string;
  roleOf(path: string): Role | undefined;
  publicationOf(document: OldDocument): Publication | Promise<Publication>;
  /** How a tag or category was spelt in the address of its list, where the tool itself made such lists. */
  slugOfTerm?(name: string): string;
  /** The name of the `_index.md` that the tool made up for a document's section, where the site has none. */
  impliedSection?(document: OldDocument): string | undefined;
}

export interface Reading {
  files: OldFiles;
  /** The source is only a folder of posts. */
  bare: boolean;
  /** The pattern that the user gave, which replaces the old config's. */
  permalink?: string;
  problems: Problems;
}
