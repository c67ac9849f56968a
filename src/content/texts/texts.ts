import { Shelf } from '../../cache/shelf.ts';
import type { Config } from '../../config/schema.ts';
import { stringsWithin } from '../../language/strings.ts';
import { digestOf } from '../../model/digest.ts';
import { Fault, type Problems } from '../../model/problem.ts';
import type { Plugins } from '../../plugins/plugins.ts';
import { extensionsOf } from '../../plugins/syntax.ts';
import { compileMarkup, compilerWith } from '../../tfm/compile.ts';
import type { Markup, MarkupOptions } from '../../tfm/markup.ts';
import type { PageFields } from '../fields.ts';
import type { Source } from '../source.ts';
import { type Outline, outlineOf } from './outline.ts';
import { listPacks, Pack, packedMarkup, packsFolder, removePack } from './packs.ts';
import { Pool } from './pool.ts';

/** A compiled Markdown text: its outline, and a way to load the rest. */
export interface Text extends Outline {
  /** The cache key, which covers the source text and the options that it was compiled with. */
  key: string;
  /** Returns the whole compiled text, which may mean reading it from the cache. */
  whole(): Markup;
}

/** A source file whose body is to be compiled, and whether as a status or an essay. */
export interface Wanted {
  source: Source<Pick<PageFields, 'flavor' | 'mentions'> & { lang?: string }>;
  form: MarkupOptions['form'];
}

/** Compiler options with their digest. They are memoized, since most texts share the same ones. */
interface Settings {
  options: MarkupOptions;
  digest: string;
}

type Compile = (source: string, options: MarkupOptions) => Markup | Promise<Markup>;

/** Compiles Markdown bodies through a disk cache, so that each text is compiled once for as long as the site has it. */
export class Texts {
  /** How many texts had to be compiled because they were not cached. */
  parsed = 0;
  /** Whether each text is loaded at once and kept in memory, rather than read from the cache when it is needed. */
  holds = false;
  readonly #folder: string;
  readonly #outlines: Shelf<Outline>;
  /** The names of the pack files, each with whether this build uses it. `save` removes the unused ones. */
  readonly #packs: Map<string, boolean>;
  readonly #settings = new Map<string, Settings>();
  readonly #pool: Pool;
  readonly #config: Config;
  /** The compiler with the site's remark and rehype plugins, if it has any. */
  readonly #extended: Compile | undefined;
  /** The digest of the site's plugins if any extends the syntax, and otherwise empty. */
  readonly #syntaxDigest: string;

  private constructor(cacheDir: string, config: Config, extended: Compile | undefined, syntaxDigest: string) {
    this.#folder = packsFolder(cacheDir);
    this.#outlines = new Shelf(cacheDir, 'outlines');
    this.#pool = new Pool(this.#folder);
    this.#config = config;
    this.#extended = extended;
    this.#syntaxDigest = syntaxDigest;
    this.#packs = new Map(listPacks(this.#folder).map((name) => [name, false]));
  }

  static async open(cacheDir: string, config: Config, plugins: Plugins): Promise<Texts> {
    const extensions = await extensionsOf(plugins);
    if (extensions.length === 0) return new Texts(cacheDir, config, undefined, '');
    return new Texts(cacheDir, config, compilerWith(extensions), plugins.digest);
  }

  /**
   * Queues a text that will be needed for compiling in the background. Does nothing if plugins extend the syntax, since
   * their functions cannot be sent to a thread.
   */
  foresee(wanted: Wanted): void {
    if (this.#extended) return;
    const { key, options } = this.#jobOf(wanted);
    if (!this.#known(key)) this.#pool.add({ key, options, source: wanted.source.body });
  }

  /** Waits until the prefetched texts are compiled, and adds them to the cache. */
  async catchUp(): Promise<void> {
    for (const [key, outline] of await this.#pool.finish()) this.#keep(key, outline);
  }

  /**
   * Returns a compiled text, from the cache if possible, and reports its warnings. A text that cannot be compiled is
   * reported, and an empty one is returned in its place.
   */
  async of(wanted: Wanted, problems: Problems): Promise<Text> {
    const { source } = wanted;
    const { key, options } = this.#jobOf(wanted);
    try {
      const text =
        this.#extended || this.holds
          ? await this.#inFull(key, source, options, this.#extended ?? compileMarkup)
          : this.#inOutline(key, source, options);
      for (const { line, cause, fix } of text.warnings) problems.warn(source.placeOfLine(line), cause, fix);
      return text;
    } catch (caught) {
      // The compiler counts lines from the start of the body, so its line is converted to a line of the file.
      if (caught instanceof Fault && caught.place.line && !caught.place.file) {
        Object.assign(caught.place, source.placeOfLine(caught.place.line));
      }
      problems.record(caught, source.placeOfLine(1));
      const empty = compileMarkup('', options);
      return { ...outlineOf(empty, ['', 0, 0]), key: '', whole: () => empty };
    }
  }

  save(): void {
    this.#outlines.save();
    for (const [pack, isUsed] of this.#packs) if (!isUsed) removePack(this.#folder, pack);
  }

  #inOutline(key: string, source: Source, options: MarkupOptions): Text {
    const outline = this.#known(key) ?? this.#store(key, compileMarkup(source.body, options));
    const whole = (): Markup => {
      const markup = packedMarkup(this.#folder, key, outline.slice);
      if (markup) return markup;
      // The pack is damaged. Removing it makes the next build compile and store its texts again.
      removePack(this.#folder, outline.slice[0]);
      this.parsed++;
      return compileMarkup(source.body, options);
    };
    return { key, whole, ...outline };
  }

  /**
   * Loads the whole text now. This is required with plugins, which may be asynchronous: if the cache turned out to be
   * damaged, the synchronous `readMarkup` could not compile the text again.
   */
  async #inFull(key: string, source: Source, options: MarkupOptions, compile: Compile): Promise<Text> {
    const known = this.#known(key);
    const stored = known && packedMarkup(this.#folder, key, known.slice);
    const markup = stored ?? (await compile(source.body, options));
    return { key, whole: () => markup, ...(known && stored ? known : this.#store(key, markup)) };
  }

  /** Returns a text's cached outline if its pack file still exists, and marks that pack as used. */
  #known(key: string): Outline | undefined {
    const outline = this.#outlines.get(key);
    if (!outline || !this.#packs.has(outline.slice[0])) return undefined;
    this.#packs.set(outline.slice[0], true);
    return outline;
  }

  #store(key: string, markup: Markup): Outline {
    const pack = new Pack([key]);
    const outline = outlineOf(markup, pack.add(key, markup));
    pack.writeInto(this.#folder);
    this.#keep(key, outline);
    return outline;
  }

  #keep(key: string, outline: Outline): void {
    this.parsed++;
    this.#outlines.set(key, outline);
    this.#packs.set(outline.slice[0], true);
  }

  #jobOf({ source, form }: Wanted): { key: string; options: MarkupOptions } {
    const { flavor = this.#config.flavor, mentions, lang } = source.fields;
    const name = `${flavor} ${form} ${lang} ${mentions.length > 0 ? JSON.stringify(mentions) : ''}`;
    let settings = this.#settings.get(name);
    if (!settings) {
      const strings = stringsWithin(this.#config, source.fields);
      const footnotes = { heading: strings.footnotes, backLink: strings.backToReference({ number: '{number}' }) };
      const options: MarkupOptions = { flavor, form, mentions, people: this.#config.people, footnotes };
      settings = { options, digest: digestOf(this.#syntaxDigest + JSON.stringify(options)) };
      this.#settings.set(name, settings);
    }
    return { options: settings.options, key: source.textDigest + settings.digest };
  }
}
