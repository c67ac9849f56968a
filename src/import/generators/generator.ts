import type { z } from 'zod';
import type { extraFeedsSchema, groupsSchema, menuSchema } from '../../config/structure.ts';
import type { Problems } from '../../model/problem.ts';
import type { TemplateSyntax, TemplateTagContext } from '../convert/template-syntax.ts';
import type { LiquidSite } from '../liquid/liquid-site.ts';
import type { ImportEntry } from '../plan/entry.ts';
import type { OldDocument } from '../source/document.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import type { PublishInfo } from './publish-info.ts';

// What `tentpost import` needs to know about the generator that built the "old site", the one being imported.

/** The old site's settings, under the keys of Tentpost's config. */
export interface OldSiteSettings {
  url?: string;
  title?: string;
  lang?: string;
  timezone?: string;
  /** True stands for English quotation marks, which generators use in any language. A language tag chooses others. */
  typography?: boolean | string;
  emoji?: boolean;
  /** Bundled plugins, such as `'math'` or `['toc', { from: false }]`. A search page turns on `'search'` by itself. */
  plugins?: (string | [name: string, options: Record<string, unknown>])[];
  menu?: z.input<typeof menuSchema>;
  groups?: z.input<typeof groupsSchema>;
  feeds?: { atom?: string; rss?: string; json?: string; limit?: number; extra?: z.input<typeof extraFeedsSchema> };
}

/** What becomes `content/profile.md`. */
export interface OldSiteAuthor {
  name?: string;
  /** Markdown. A short text of the old home page is used instead, if there is one. */
  bio?: string;
  /** The picture's URL, or its path on the old site. */
  avatar?: string;
  links?: { name?: string; url: string }[];
}

/**
 * What a file was to the old generator, which decides what the import does with it. `name` is the file's path within
 * the generator's folder of content or of static files.
 */
export type OldFileRole = ImportedFile | WithheldFile;

interface ImportedFile {
  /**
   * A `document` is a post or page. A `static` file was served as it is. A `resource` is any other file among the
   * posts. In a page bundle (a folder with an index document) it was served under that document's address, and
   * otherwise at its own path.
   */
  kind: 'document' | 'resource' | 'static';
  name: string;
  /** The paths from the built site's root at which the file was served, if the generator knows them exactly. */
  servedPaths?: string[];
  /** If true, the file was served only if a published document named it, as those in Hugo's `assets/` were. */
  isServedOnUse?: boolean;
}

/** A file that is not imported. `cause` and `fix` make up the warning about it. */
interface WithheldFile {
  kind: 'withheld';
  name: string;
  cause: string;
  fix: string;
  /** If true, the warning names this file. Otherwise one warning covers all files with the same cause. */
  warnPerFile?: boolean;
}

export function withholdUnsupportedFormat(name: string): OldFileRole {
  const cause = 'Only Markdown and HTML are imported, so this is left out.';
  return { kind: 'withheld', name, warnPerFile: true, cause, fix: 'Convert it to Markdown, then import again.' };
}

/** The old site as a generator sees it once all documents are known. */
export interface RevisedSite {
  // The posts and pages, each with its old address (URL path) and the path of its new file.
  entries: ImportEntry[];
  /** Maps old addresses that have no entry any more, such as an archive page's, to the addresses that replace them. */
  redirects: Map<string, string>;
  /** The text of each file that the old generator rendered and the new site serves as it is, by its address. */
  files?: Map<string, string>;
  /** Added to the generator's `settings`. */
  settings: OldSiteSettings;
}

/** The rules of one static-site generator, as the old site had configured them. */
export interface SiteGenerator {
  /** Such as `Jekyll` or `Hugo`. */
  name: string;
  settings: OldSiteSettings;
  /**
   * Returns the settings that depend on the site's documents, such as groups for the categories in use. Their lists
   * are added to those of `settings`. `entries` includes the hidden ones.
   */
  deriveSettings?(entries: ImportEntry[]): OldSiteSettings;
  /** `findAuthor` in author.ts reads one from the keys that themes usually have. */
  author?: OldSiteAuthor;
  /** Changes or drops entries for what only the whole site shows, such as a page that was a list of posts. */
  reviseSite?(entries: ImportEntry[]): RevisedSite;
  /** Returns what the site's Liquid could read. Called after `reviseSite`. */
  getLiquidSite?(entries: ImportEntry[]): LiquidSite;
  /** The generator's shortcodes. A generator without them has Liquid. */
  shortcodeSyntax?: TemplateSyntax;
  /** Rewrites a body, whose template tags are converted, where the generator's Markdown differs from Tentpost's. */
  convertMarkdown?(document: OldDocument): string;
  /** Returns a document's text with front matter that Tentpost can read, for a generator that has other kinds. */
  readSource?(path: string): string;
  /** Converts a body's template language, for a generator that has neither Liquid nor shortcodes. */
  convertBody?(context: TemplateTagContext): string;
  /** Returns the file of the source that a document names, for a generator that finds pictures there. */
  findFile?(reference: string, document: Pick<OldDocument, 'path'>): string | undefined;
  /** Returns the address of the page whose source file a link names, for a generator that rewrote such links. */
  findLinkedPage?(reference: string, document: Pick<OldDocument, 'path'>): string | undefined;
  /** Returns the role of a file by its path from the old site's root, or undefined to skip it without a warning. */
  classifyFile(path: string): OldFileRole | undefined;
  resolvePublishInfo(document: OldDocument): PublishInfo | Promise<PublishInfo>;
  /**
   * Returns the path that the `_index.md` of a document's section has or would have. Only for a generator that makes a
   * section's page even if that file is missing, as Hugo does.
   */
  findImpliedSectionIndex?(entry: ImportEntry): string | undefined;
}

/** What a `SiteGenerator` is created from. */
export interface GeneratorOptions {
  files: OldSiteFiles;
  /** True if the source is only a folder of posts, with no config. */
  isBareFolder: boolean;
  /** The pattern from `--permalink`, which overrides the old config's. */
  permalink?: string;
  problems: Problems;
}
