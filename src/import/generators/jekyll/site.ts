import { parse as parseYaml } from 'yaml';
import type { WrittenDate } from '../../../content/dates/convert.ts';
import type { ImportEntry } from '../../plan/entry.ts';
import { DOCUMENT_EXTENSION, type OldDocument, readDocument } from '../../source/document.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import { toFolderPrefix } from '../url-patterns.ts';

// Reads the parts of a Jekyll site that are not its content: the config, `_data`, layouts and includes.

export const JEKYLL_CONFIG = /^_config\.(ya?ml|toml)$/;
const FRONT_MATTER = /^---[ \t]*\r?\n(?:[\s\S]*?\n)??---[ \t]*\r?\n?/;
/**
 * Matches a field of a CSV or TSV file with what ends it. The groups are a quoted field, a plain field, and the ending.
 */
const formatFieldPattern = (separator: string): RegExp =>
  new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\\r\\n]*))(${separator}|\\r?\\n|$)`, 'g');

/** What Jekyll worked out about a document, from its path and the config's `defaults` as well as its front matter. */
export interface JekyllDocumentFacts {
  /** `posts`, `pages`, or the name of a collection. */
  collection: string;
  /** The front matter with the defaults, under keys in lower case. */
  data: LooseRecord;
  slug: string;
  date?: WrittenDate;
  tags: string[];
  categories: string[];
}

/** A post or page with what Jekyll knew about it. */
export interface JekyllEntry extends ImportEntry {
  facts: JekyllDocumentFacts;
}

export class JekyllSite {
  readonly files: OldSiteFiles;
  /** The config, with its top-level keys in lower case. */
  readonly config: LooseRecord;
  /** The folder that the config's `source` names, with a trailing slash. Mostly empty. */
  readonly sourceFolder: string;
  /** The addresses of the files that were served as they are, without a leading slash. The generator adds them. */
  readonly staticPaths: string[] = [];
  #data: LooseRecord | undefined;
  #templateText: string | undefined;

  constructor(files: OldSiteFiles) {
    this.files = files;
    this.config = files.readFirstDataFile(JEKYLL_CONFIG);
    const source = toFolderPrefix(toText(this.config.source)?.replace(/^\.(\/|$)/, '') ?? '');
    this.sourceFolder = files.paths.values().some((path) => path.startsWith(source)) ? source : '';
  }

  /** The config with its keys as written, which is how templates name them. */
  get writtenConfig(): LooseRecord {
    const path = this.files.find(/^_config\.ya?ml$/);
    return { ...this.config, ...(path && (parseLenientYaml(this.files.readText(path)) as object)) };
  }

  /** What templates call `site.data`. A file that cannot be parsed counts as empty. */
  get data(): LooseRecord {
    if (this.#data) return this.#data;
    const data: LooseRecord = Object.create(null);
    const folder = this.#findFolder('data');
    for (const path of this.#listFiles(folder).filter((name) => /\.(ya?ml|json|[ct]sv)$/.test(name))) {
      const names = path
        .slice(folder.length)
        .replace(/\.\w+$/, '')
        .split('/');
      let parent = data;
      for (const name of names.slice(0, -1)) {
        if (typeof parent[name] !== 'object' || !parent[name]) parent[name] = Object.create(null);
        parent = parent[name] as LooseRecord;
      }
      const text = this.files.readText(path);
      const separator = { csv: ',', tsv: '\t' }[path.slice(-3)];
      parent[names.at(-1) ?? ''] = separator ? parseTable(text, separator) : parseLenientYaml(text);
    }
    this.#data = data;
    return data;
  }

  /** The paths of the site's own layouts and includes. */
  get templatePaths(): string[] {
    return [...this.#listFiles(this.#findFolder('includes')), ...this.#listFiles(this.#findFolder('layouts'))];
  }

  /** The text of all those templates, in which to look for what the site had, such as MathJax. */
  get templateText(): string {
    this.#templateText ??= this.templatePaths.map((path) => this.readTemplate(path)).join('\n');
    return this.#templateText;
  }

  /** Lists the names of the site's collections other than the posts. */
  listCollections(): string[] {
    const { collections } = this.config;
    const names = Array.isArray(collections) ? toTextList(collections) : Object.keys(collections ?? {});
    return names.filter((name) => name !== 'posts' && /^[\w-]+$/.test(name));
  }

  /** Reads the documents of a collection, and passes over any that cannot be read. */
  readCollection(name: string): OldDocument[] {
    const folder = `${this.sourceFolder}${toFolderPrefix(toText(this.config.collections_dir) ?? '')}_${name}/`;
    return this.#listFiles(folder).flatMap((path) => {
      const nameInFolder = path.slice(folder.length);
      if (!DOCUMENT_EXTENSION.test(path) || /(^|\/)[_#~]/.test(nameInFolder)) return [];
      try {
        return readDocument(this.files, path, nameInFolder);
      } catch {
        return [];
      }
    });
  }

  /** Returns whether the config or the Gemfile names a plugin. */
  hasPlugin(name: string): boolean {
    const gemfile = this.files.paths.has('Gemfile') ? this.files.readText('Gemfile').replace(/#.*/g, '') : '';
    return toTextList([this.config.plugins, this.config.gems].flat()).includes(name) || gemfile.includes(name);
  }

  /** Returns the name of the theme, if it is one of those whose habits the import knows, installed or copied in. */
  findTheme(): 'minimal-mistakes' | 'chirpy' | 'beautiful-jekyll' | 'al-folio' | 'minima' | undefined {
    const { config } = this;
    const name = toText(config.remote_theme) ?? toText(config.theme) ?? '';
    if (/minimal-mistakes/.test(name) || config.minimal_mistakes_skin) return 'minimal-mistakes';
    if (/chirpy/.test(name) || toRecord(config.collections).tabs) return 'chirpy';
    if (/beautiful-jekyll/.test(name) || config['navbar-links']) return 'beautiful-jekyll';
    if (/al[-_]folio/.test(name) || (config.first_name && 'enable_math' in config)) return 'al-folio';
    return /minima\b/.test(name) ? 'minima' : undefined;
  }

  readInclude(name: string): string | undefined {
    return this.readTemplate(this.#findFolder('includes') + name.replace(/^\.?\//, ''));
  }

  /** Returns the text of the site's own layout of a name, without its front matter. */
  readLayout(name: unknown): string | undefined {
    const prefix = `${this.#findFolder('layouts')}${toText(name)}.`;
    return this.readTemplate(this.#listFiles(prefix)[0] ?? '')?.replace(FRONT_MATTER, '');
  }

  /** Returns a file's text. One that is missing or is no text, such as a picture among the includes, has none. */
  readTemplate(path: string): string | undefined {
    try {
      return this.files.paths.has(path) ? this.files.readText(path) : undefined;
    } catch {
      return undefined;
    }
  }

  #findFolder(kind: 'data' | 'includes' | 'layouts'): string {
    return this.sourceFolder + toFolderPrefix(toText(this.config[`${kind}_dir`])?.replace(/^\.\//, '') ?? `_${kind}`);
  }

  #listFiles(prefix: string): string[] {
    return [...this.files.paths].filter((path) => path.startsWith(prefix));
  }
}

function parseLenientYaml(text: string): unknown {
  try {
    return parseYaml(text, { uniqueKeys: false, merge: true, logLevel: 'error' });
  } catch {
    return undefined;
  }
}

/** Parses CSV or TSV into an object for each row, whose keys are the fields of the first row. */
function parseTable(text: string, separator: string): LooseRecord[] {
  const rows: string[][] = [[]];
  for (const [, quoted, plain = '', end] of text.matchAll(formatFieldPattern(separator))) {
    rows.at(-1)?.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== separator) rows.push([]);
  }
  const [keys = [], ...others] = rows.filter((row) => row.some(Boolean));
  return others.map((row) => Object.fromEntries(keys.map((key, index) => [key, row[index] || null])));
}
