import { posix } from 'node:path';
import picomatch from 'picomatch';
import { parseDate } from '../../../content/dates/convert.ts';
import { splitFrontMatter } from '../../../content/front-matter/split.ts';
import { UserError } from '../../../model/problem.ts';
import { splitScriptFrontMatter } from '../../script/front-matter.ts';
import { type OldSiteScripts, SCRIPT_EXTENSION } from '../../script/modules.ts';
import {
  callValue,
  isFunction,
  isPlainObject,
  readPath,
  readProperty,
  type ScriptObject,
  UNKNOWN,
} from '../../script/values.ts';
import { restoreBooleans, toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import { joinAddress } from '../url-patterns.ts';
import type { EleventyConfig } from './config.ts';
import { createFilterLookup, createTemplateScope, foldTemplateExpression, renderTemplate } from './expressions.ts';

// Reproduces what Eleventy knew of each template, which is its word for any file that becomes a page: the data from the
// cascade (https://www.11ty.dev/docs/data-cascade/), the address, and the collections that it was in.
//
// An address is a URL path. The site's code is never run: `callValue` works out a function's result from its syntax,
// and `UNKNOWN` stands for a value that cannot be told in that way.

export interface EleventyTemplate {
  /** The file's path from the old site's root. */
  path: string;
  body: string;
  /** What layouts and data files gave the template, without global data and its own front matter. */
  inherited: ScriptObject;
  /** All of its data. */
  data: ScriptObject;
  /** The variable `page`. */
  page: { fileSlug: string; filePathStem: string; inputPath: string; date: unknown };
}

const DATA_FILE_ENDINGS = [
  'json',
  'yaml',
  'yml',
  ...['json', 'yaml', 'yml', 'cjs', 'mjs', 'js', 'ts'].map((end) => `11tydata.${end}`),
];
const DATA_FILE = /\.(json|ya?ml|toml|[cm]?[jt]s)$/;
const LAYOUT_ENDINGS = ['', '.njk', '.liquid', '.html', '.md', '.webc'];
const MAX_LAYOUT_DEPTH = 10;
/** The filters that sites call on `this` in a function of their data. */
const UNIVERSAL_FILTERS = ['slugify', 'slug', 'url'];

export class EleventyTemplates {
  readonly globalData: ScriptObject;
  readonly findFilter: (name: unknown) => unknown;
  readonly #files: OldSiteFiles;
  readonly #scripts: OldSiteScripts;
  readonly #config: EleventyConfig;
  readonly #byPath = new Map<string, EleventyTemplate>();
  readonly #layoutData = new Map<string, ScriptObject>();

  constructor(files: OldSiteFiles, scripts: OldSiteScripts, config: EleventyConfig) {
    this.#files = files;
    this.#scripts = scripts;
    this.#config = config;
    this.findFilter = createFilterLookup(config);
    // A data file's path gives its keys, so `_data/a/b.json` becomes `{ a: { b: … } }`.
    const nest = (keys: string[], value: unknown): unknown =>
      keys.reduceRight((inner, key) => ({ [key]: inner }), value);
    const fromFiles = [...files.paths]
      .filter((path) => path.startsWith(config.dataDir) && DATA_FILE.test(path) && config.dataDir !== config.inputDir)
      .map((path) => nest(path.slice(config.dataDir.length).replace(DATA_FILE, '').split('/'), scripts.readData(path)));
    const fromConfig = config
      .listArguments(/\.addGlobalData$/)
      .map(([name, value]) => nest(toText(name)?.split('.') ?? [], isFunction(value) ? callValue(value, []) : value));
    this.globalData = mergeData([...fromFiles, ...fromConfig]);
  }

  /** Reads a template. Throws if its front matter or one of its data files cannot be parsed. */
  read(path: string): EleventyTemplate {
    const cached = this.#byPath.get(path);
    if (cached) return cached;
    const { data: own, body } = this.#splitFile(path);
    const name = path.slice(this.#config.inputDir.length).replace(/(\.11ty)?\.\w+$/, '');
    const fromFiles = this.#listDataFiles(path, name).map((file) => this.#scripts.readData(file));
    const layout = [this.globalData, ...fromFiles, own]
      .map((layer) => readProperty(layer, 'layout'))
      .findLast((value) => value !== undefined);
    const inherited = mergeData([this.#readLayoutData(layout), ...fromFiles]);
    // Global data is shared and not merged, because it can be large. Computed data is the one key that adds up.
    const data = {
      ...this.globalData,
      ...mergeData([{ eleventyComputed: this.globalData.eleventyComputed }, inherited, own]),
    };

    const folders = name.split('/');
    const fileSlug = stripDate(folders.pop() ?? '');
    const date =
      data.date instanceof Date
        ? { wall: data.date.getTime(), offset: 0 }
        : parseDate(toText(data.date) ?? /\d{4}-\d\d-\d\d/.exec(path)?.[0] ?? '');
    const page = {
      fileSlug: fileSlug === 'index' ? stripDate(folders.at(-1) ?? '') : fileSlug,
      filePathStem: joinAddress(...folders, fileSlug),
      inputPath: `./${path}`,
      // `wall` is the time as written, in milliseconds, and `offset` is how far that is ahead of UTC.
      date: date ? new Date(date.wall - (date.offset ?? 0)) : UNKNOWN,
    };
    const template = {
      path,
      body,
      inherited,
      page,
      data: { ...data, page, ...(date && data.date !== undefined && { date: page.date }) },
    };
    this.#byPath.set(path, template);
    return template;
  }

  /** Returns a key's value, from `eleventyComputed` if that has it. `variables` are added to the template's data. */
  compute({ data }: EleventyTemplate, key: string, variables: ScriptObject = {}): unknown {
    const computed = readProperty(data.eleventyComputed, key);
    return computed === undefined ? data[key] : this.#evaluate(computed, { ...data, ...variables });
  }

  /** Returns a template's address, false if it had no page, or `UNKNOWN`. */
  findAddress(
    template: EleventyTemplate,
    variables: ScriptObject = {},
    permalink = this.compute(template, 'permalink', variables),
  ): string | false | typeof UNKNOWN {
    const data = { ...template.data, ...variables };
    // A permalink may use computed keys, so those that it mentions are worked out first.
    if (typeof permalink === 'string' && permalink.includes('{') && isPlainObject(data.eleventyComputed)) {
      for (const key of Object.keys(data.eleventyComputed))
        if (key !== 'permalink' && permalink.includes(key)) data[key] = this.compute(template, key, variables);
    }
    const value = this.#evaluate(permalink, data);
    if (value === false || value === 'false' || this.#isRefused(template)) return false;
    if (toText(value)) return joinAddress(posix.join('/', toText(value) ?? ''));
    if (value) return UNKNOWN;
    const segments = template.path
      .slice(this.#config.inputDir.length)
      .replace(/(\.11ty)?\.\w+$/, '')
      .split('/');
    // Eleventy serves `a/a.md` at `/a/`, as it does `a/index.md`.
    if (segments.at(-1) === 'index' || segments.at(-1) === segments.at(-2)) segments.pop();
    const pageNumber = Number(readPath(variables, 'pagination.pageNumber') ?? 0);
    return joinAddress(...segments, pageNumber > 0 ? String(pageNumber) : '', '');
  }

  /** Returns a template as an item of a collection. */
  toItem(template: EleventyTemplate): ScriptObject {
    const url = this.findAddress(template);
    const { page, data } = template;
    return { ...page, url, page: { ...page, url }, data };
  }

  /** Lists the collections that are not made by a tag. */
  listAddedCollections(): string[] {
    return ['all', ...this.#config.listArguments(/\.addCollection$/).flatMap(([name]) => toTextList(name))];
  }

  /** Returns the text of a template's layout, without those of the layouts around that. */
  readLayoutText({ data }: EleventyTemplate): string {
    const path = this.#findLayout(toText(data.layout) ?? '');
    return path ? this.#files.readText(path) : '';
  }

  /** Returns whether a preprocessor refused the template (https://www.11ty.dev/docs/config-preprocessors/). */
  #isRefused({ path, data, body }: EleventyTemplate): boolean {
    return this.#config.listArguments(/\.addPreprocessor$/).some(([, formats, preprocess]) => {
      const extensions = toTextList(formats).flatMap((list) => list.split(/[\s,.]+/));
      return (
        extensions.some((extension) => extension === '*' || path.endsWith(`.${extension}`)) &&
        callValue(preprocess, [data, body]) === false
      );
    });
  }

  /** Returns the paths of the members of a collection, or undefined if its code cannot be read. */
  listCollection(name: string, templates: EleventyTemplate[]): Set<string> | undefined {
    const items = templates
      .filter((template) => this.compute(template, 'eleventyExcludeFromCollections') !== true)
      .map((template) => this.toItem(template));
    const toPath = (item: unknown): string => toText(readProperty(item, 'inputPath'))?.slice('./'.length) ?? '';
    const selectTagged = (...tags: unknown[]): unknown[] =>
      items.filter((item) => tags.every((tag) => toTextList(readPath(item, 'data.tags')).includes(String(tag))));
    // This stands in for the object that Eleventy passes to the callback of `addCollection`.
    const collectionApi = {
      getAll: () => items,
      getAllSorted: () => items,
      getFilteredByTag: selectTagged,
      getFilteredByTags: selectTagged,
      getFilteredByGlob: (globs: unknown) => {
        if ([globs].flat().includes(UNKNOWN)) return UNKNOWN;
        const matches = picomatch(toTextList(globs).map((glob) => glob.replace(/^\.\//, '')));
        return items.filter((item) => matches(toPath(item)));
      },
    };
    const definition = this.#config.listArguments(/\.addCollection$/).findLast(([defined]) => defined === name);
    const members = definition
      ? callValue(definition[1], [collectionApi])
      : name === 'all'
        ? items
        : selectTagged(name);
    const paths = Array.isArray(members) ? members.map(toPath) : [];
    return paths.length > 0 && paths.every(Boolean) ? new Set(paths) : undefined;
  }

  /** Works out a value that may be a function of the data, or a template. */
  #evaluate(value: unknown, data: ScriptObject): unknown {
    if (isFunction(value))
      return callValue(
        value,
        [data],
        Object.fromEntries(UNIVERSAL_FILTERS.map((name) => [name, this.findFilter(name)])),
      );
    if (typeof value !== 'string' || !/\{[{%]/.test(value)) return value;
    const scope = createTemplateScope(data, this.findFilter);
    // A template that only prints a key which is not set, as `{{ permalink }}` may, leaves the default in place.
    const onlyKey = /^\{\{\s*(\w+)\s*\}\}$/.exec(value)?.[1];
    return onlyKey ? foldTemplateExpression(onlyKey, scope) : renderTemplate(value, scope);
  }

  #splitFile(path: string): { data: ScriptObject; body: string } {
    const text = this.#files.readText(path);
    if (SCRIPT_EXTENSION.test(path)) {
      const exports = this.#scripts.readExports(path);
      const data = exports.data ?? readProperty(exports.default, 'data');
      return { data: mergeData([isFunction(data) ? callValue(data, []) : data]), body: text };
    }
    const script = splitScriptFrontMatter(text, path, this.#scripts);
    if (script) return script;
    const { written, body } = splitFrontMatter(text);
    return { data: restoreBooleans(written), body };
  }

  /** Lists the data files of a template, weakest first. For `a/b/post.md` they start `a/a`, `a/b/b` and `a/b/post`. */
  #listDataFiles(path: string, name: string): string[] {
    const { inputDir } = this.#config;
    const folders = path.split('/').slice(0, -1);
    const folderStems = folders
      .map((folder, depth) => [...folders.slice(0, depth + 1), folder].join('/'))
      .filter((stem) => stem.startsWith(inputDir));
    const stems = new Set([...folderStems, inputDir + name]);
    return [...stems]
      .flatMap((stem) => DATA_FILE_ENDINGS.map((ending) => `${stem}.${ending}`))
      .filter((file) => this.#files.paths.has(file));
  }

  #findLayout(name: string): string | undefined {
    const file = toText(this.#config.listArguments(/\.addLayoutAlias$/).find(([alias]) => alias === name)?.[1]) ?? name;
    return LAYOUT_ENDINGS.map((ending) => posix.join(this.#config.layoutsDir, file + ending)).find((candidate) =>
      this.#files.paths.has(candidate),
    );
  }

  #readLayoutData(layout: unknown, depth = 0): ScriptObject {
    const name = toText(layout);
    if (!name || depth > MAX_LAYOUT_DEPTH) return {};
    const cached = this.#layoutData.get(name);
    if (cached) return cached;
    const path = this.#findLayout(name);
    let data: ScriptObject = {};
    try {
      const own = path ? this.#splitFile(path).data : {};
      data = mergeData([this.#readLayoutData(own.layout, depth + 1), own]);
    } catch (error) {
      // A layout's front matter seldom says anything about a post, so one that cannot be read is passed over.
      if (!(error instanceof UserError)) throw error;
    }
    this.#layoutData.set(name, data);
    return data;
  }
}

/** Removes the date from a file or folder name, as Eleventy does for `page.fileSlug`. */
function stripDate(name: string): string {
  return /\d{4}-\d\d-\d\d-(.*)/.exec(name)?.[1] ?? name;
}

/** Merges layers of data as Eleventy does: objects deeply, and tags into one list, unless a key starts `override:`. */
function mergeData(layers: unknown[]): ScriptObject {
  const merged = new Map<string, unknown>();
  for (const [key, value] of layers.filter(isPlainObject).flatMap((layer) => Object.entries(layer))) {
    const earlier = merged.get(key);
    if (key.startsWith('override:')) merged.set(key.slice('override:'.length), value);
    else if (key === 'tags') merged.set(key, [...new Set([...toTextList(earlier), ...toTextList(value)])]);
    else if (value !== undefined)
      merged.set(key, isPlainObject(earlier) && isPlainObject(value) ? mergeData([earlier, value]) : value);
  }
  return Object.fromEntries(merged);
}
