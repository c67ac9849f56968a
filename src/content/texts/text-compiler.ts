import { DiskCache } from '../../cache/disk-cache.ts';
import type { Config } from '../../config/schema.ts';
import { getContentStrings } from '../../language/strings.ts';
import { digestOf } from '../../model/digest.ts';
import { type Problems, UserError } from '../../model/problem.ts';
import type { PluginRunner } from '../../plugins/runner.ts';
import { collectShortcodes, type ShortcodeDefinitions } from '../../plugins/shortcodes.ts';
import { loadSyntaxExtensions } from '../../plugins/syntax.ts';
import { compileMarkup, createCompiler } from '../../tfm/compile.ts';
import type { CompiledMarkup, MarkupOptions } from '../../tfm/markup.ts';
import { mayHaveShortcodes } from '../../tfm/shortcodes/tags.ts';
import type { PageFields } from '../front-matter/fields.ts';
import type { SourceFile } from '../sources/source-file.ts';
import { type TextOutline, toTextOutline } from './outline.ts';
import { listPacks, type PackSlice, packsFolder, readPackedMarkup, removePack, TextPack } from './packs.ts';
import { CompilePool } from './pool.ts';
import { compileWithShortcodes, type MarkupCompiler, UndefinedShortcodes } from './shortcodes.ts';
import { getTypographyOptions } from './typeset.ts';

// A compiled text is cached in two parts: a small outline, which every build reads, and the whole text, which is stored
// with others in a pack file. The outline's `slice` gives the pack's name and the text's range in it.

/** The slice of a text that is in no pack file. */
const NO_SLICE: PackSlice = ['', 0, 0];

/** A compiled Markdown text: its outline, and a way to load the rest. */
export interface CompiledText extends TextOutline {
  /** The cache key, which covers the source text and the options that it was compiled with. */
  key: string;
  /** Returns the whole compiled text, which may mean reading it from the cache. */
  readMarkup(): CompiledMarkup;
}

/** A source file whose body is to be compiled, and whether as a status or an essay. */
export interface TextRequest {
  source: SourceFile<Pick<PageFields, 'flavor' | 'mentions'> & { lang?: string }>;
  form: MarkupOptions['form'];
}

/** Compiler options with their digest. They are memoized, since most texts share the same ones. */
interface CompileSettings {
  options: MarkupOptions;
  digest: string;
}

function packName({ slice: [name] }: TextOutline): string {
  return name;
}

/** Compiles Markdown bodies through a disk cache, so that each text is compiled once for as long as the site has it. */
export class TextCompiler {
  /** How many texts had to be compiled because they were not cached. */
  parsedCount = 0;
  /** Whether each text is loaded at once and kept in memory, rather than read from the cache when it is needed. */
  keepsInMemory = false;
  /** The uses of undefined shortcodes in the texts that were loaded. */
  readonly undefinedShortcodes = new UndefinedShortcodes();
  readonly #shortcodes: ShortcodeDefinitions;
  readonly #folder: string;
  readonly #outlines: DiskCache<TextOutline>;
  /** The names of the pack files, each with whether this build uses it. `save` removes the unused ones. */
  readonly #packIsUsed: Map<string, boolean>;
  readonly #settings = new Map<string, CompileSettings>();
  readonly #pool: CompilePool;
  readonly #config: Config;
  /** The compiler with the site's remark and rehype plugins, if it has any. */
  readonly #pluginCompiler: MarkupCompiler | undefined;
  /** The digest of the site's plugins if any extends the syntax, and otherwise empty. */
  readonly #syntaxDigest: string;

  private constructor(
    cacheDir: string,
    config: Config,
    plugins: PluginRunner,
    pluginCompiler: MarkupCompiler | undefined,
  ) {
    this.#folder = packsFolder(cacheDir);
    this.#outlines = new DiskCache(cacheDir, 'outlines');
    this.#pool = new CompilePool(this.#folder);
    this.#config = config;
    this.#pluginCompiler = pluginCompiler;
    this.#syntaxDigest = pluginCompiler ? plugins.digest : '';
    this.#shortcodes = collectShortcodes(config, plugins);
    this.#packIsUsed = new Map(listPacks(this.#folder).map((name) => [name, false]));
  }

  static async open(cacheDir: string, config: Config, plugins: PluginRunner): Promise<TextCompiler> {
    const extensions = await loadSyntaxExtensions(plugins);
    return new TextCompiler(cacheDir, config, plugins, extensions.length > 0 ? createCompiler(extensions) : undefined);
  }

  /**
   * Queues a text that will be needed for compiling in the background. Does nothing if plugins extend the syntax or the
   * text has shortcodes, since functions cannot be sent to a thread.
   */
  prefetch(request: TextRequest): void {
    if (this.#pluginCompiler) return;
    const { key, options } = this.#resolveKeyAndOptions(request);
    if (this.#findCachedOutline(key) || this.#hasShortcodes(key, request.source)) return;
    this.#pool.add({ key, options, source: request.source.body });
  }

  /** Waits until the prefetched texts are compiled, and adds them to the cache. */
  async finishPrefetch(): Promise<void> {
    for (const [key, outline] of await this.#pool.finish()) this.#registerOutline(key, outline);
  }

  /**
   * Returns a compiled text, from the cache if possible, and reports its warnings. A text that cannot be compiled is
   * reported, and an empty one is returned in its place.
   */
  async load(request: TextRequest, problems: Problems): Promise<CompiledText> {
    const { source } = request;
    const { key, options } = this.#resolveKeyAndOptions(request);
    try {
      const compile = this.#pluginCompiler ?? compileMarkup;
      let text: CompiledText;
      if (this.#hasShortcodes(key, source)) {
        text = await this.#loadEagerly(this.#toShortcodeKey(key), () =>
          compileWithShortcodes(source, options, this.#shortcodes, compile),
        );
      } else if (this.#pluginCompiler || this.keepsInMemory) {
        text = await this.#loadEagerly(key, () => compile(source.body, options));
      } else {
        text = this.#loadLazily(key, source, options);
      }
      for (const { name, line } of text.undefinedShortcodes ?? [])
        this.undefinedShortcodes.add(name, source.locateLine(line));
      for (const { line, cause, fix } of text.warnings) problems.warn(source.locateLine(line), cause, fix);
      return text;
    } catch (error) {
      // The compiler counts lines from the start of the body, so its line is converted to a line of the file.
      if (error instanceof UserError && error.location.line && !error.location.file) {
        Object.assign(error.location, source.locateLine(error.location.line));
      }
      problems.record(error, source.locateLine(1));
      const empty = compileMarkup('', options);
      return { ...toTextOutline(empty, NO_SLICE), key: '', readMarkup: () => empty };
    }
  }

  save(): void {
    this.#outlines.save();
    for (const [pack, isUsed] of this.#packIsUsed) if (!isUsed) removePack(this.#folder, pack);
  }

  /** Asks the cache first, so that the file of a text that is cached under either of its keys is not read. */
  #hasShortcodes(key: string, source: SourceFile): boolean {
    if (this.#findCachedOutline(key)) return false;
    return this.#findCachedOutline(this.#toShortcodeKey(key)) !== undefined || mayHaveShortcodes(source.body);
  }

  /** Only a text with shortcodes has their definitions in its key, so editing one compiles no other text again. */
  #toShortcodeKey(key: string): string {
    return `${key} shortcodes ${this.#shortcodes.digest}`;
  }

  #loadLazily(key: string, source: SourceFile, options: MarkupOptions): CompiledText {
    const outline = this.#findCachedOutline(key) ?? this.#store(key, compileMarkup(source.body, options));
    const readMarkup = (): CompiledMarkup => {
      const markup = readPackedMarkup(this.#folder, key, outline.slice);
      if (markup) return markup;
      // The pack is damaged. Removing it makes the next build compile and store its texts again.
      removePack(this.#folder, packName(outline));
      this.parsedCount++;
      return compileMarkup(source.body, options);
    };
    return { key, readMarkup, ...outline };
  }

  /**
   * Loads the whole text now. This is required with plugins and shortcodes, which may be asynchronous: if the cache turned out to be
   * damaged, the synchronous `readMarkup` could not compile the text again.
   */
  async #loadEagerly(key: string, compile: () => ReturnType<MarkupCompiler>): Promise<CompiledText> {
    const cachedOutline = this.#findCachedOutline(key);
    const stored = cachedOutline && readPackedMarkup(this.#folder, key, cachedOutline.slice);
    const markup = stored ?? (await compile());
    const outline = cachedOutline && stored ? cachedOutline : this.#store(key, markup);
    return { key, readMarkup: () => markup, ...outline };
  }

  /** Returns a text's cached outline if its pack file still exists, and marks that pack as used. */
  #findCachedOutline(key: string): TextOutline | undefined {
    const outline = this.#outlines.get(key);
    if (!outline || !this.#packIsUsed.has(packName(outline))) return undefined;
    this.#packIsUsed.set(packName(outline), true);
    return outline;
  }

  #store(key: string, markup: CompiledMarkup): TextOutline {
    const pack = new TextPack([key]);
    const outline = toTextOutline(markup, pack.add(key, markup));
    pack.writeInto(this.#folder);
    this.#registerOutline(key, outline);
    return outline;
  }

  #registerOutline(key: string, outline: TextOutline): void {
    this.parsedCount++;
    this.#outlines.set(key, outline);
    this.#packIsUsed.set(packName(outline), true);
  }

  #resolveKeyAndOptions({ source, form }: TextRequest): { key: string; options: MarkupOptions } {
    const { flavor = this.#config.flavor, mentions, lang } = source.fields;
    const settingsKey = `${flavor} ${form} ${lang} ${mentions.length > 0 ? JSON.stringify(mentions) : ''}`;
    let settings = this.#settings.get(settingsKey);
    if (!settings) {
      const strings = getContentStrings(this.#config, source.fields);
      // The placeholder is kept, for the compiler to fill in with each footnote's number.
      const footnotes = { heading: strings.footnotes, backLink: strings.backToReference({ number: '{number}' }) };
      const options: MarkupOptions = { flavor, form, mentions, people: this.#config.people, footnotes };
      Object.assign(options, getTypographyOptions(this.#config, lang));
      settings = { options, digest: digestOf(this.#syntaxDigest + JSON.stringify(options)) };
      this.#settings.set(settingsKey, settings);
    }
    return { options: settings.options, key: source.textDigest + (source.bodyDigest ?? '') + settings.digest };
  }
}
