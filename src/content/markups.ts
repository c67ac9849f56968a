import type { Config } from '../config/schema.ts';
import { stringsWithin } from '../language/strings.ts';
import { digestOf } from '../model/digest.ts';
import { Fault, type Problems } from '../model/problem.ts';
import type { Plugins } from '../plugins/plugins.ts';
import { extensionsOf } from '../plugins/syntax.ts';
import { compileMarkup, compilerWith } from '../tfm/compile.ts';
import type { Markup, MarkupOptions } from '../tfm/markup.ts';
import type { PageFields } from './fields.ts';
import type { Source } from './source.ts';

type Text = Source<Pick<PageFields, 'flavor' | 'mentions'> & { lang?: string }>;

/** Compiles texts, and keeps those of the last build so that a preview parses only what was edited. */
export class Markups {
  #previous = new Map<string, Markup>();
  #current = new Map<string, Markup>();

  #compile: (source: string, options: MarkupOptions) => Markup | Promise<Markup> = compileMarkup;
  #syntaxDigest = '';

  async startBuild(plugins: Plugins): Promise<void> {
    [this.#previous, this.#current] = [this.#current, new Map()];
    const extensions = await extensionsOf(plugins);
    this.#compile = extensions.length > 0 ? compilerWith(extensions) : compileMarkup;
    this.#syntaxDigest = extensions.length > 0 ? plugins.digest : '';
  }

  async of(source: Text, form: MarkupOptions['form'], config: Config, problems: Problems): Promise<Markup> {
    const { flavor = config.flavor, mentions } = source.fields;
    const strings = stringsWithin(config, source.fields);
    const footnotes = { heading: strings.footnotes, backLink: strings.backToReference({ number: '{number}' }) };
    const options: MarkupOptions = { flavor, form, mentions, people: config.people, footnotes };
    const key = digestOf(source.textDigest + this.#syntaxDigest + JSON.stringify(options));
    try {
      const markup = this.#previous.get(key) ?? (await this.#compile(source.body, options));
      this.#current.set(key, markup);
      for (const { line, cause, fix } of markup.warnings) problems.warn(source.placeOfLine(line), cause, fix);
      return markup;
    } catch (caught) {
      // A limit names its line in the text, which starts below the front matter.
      if (caught instanceof Fault && caught.place.line && !caught.place.file) {
        Object.assign(caught.place, source.placeOfLine(caught.place.line));
      }
      problems.record(caught, source.placeOfLine(1));
      return compileMarkup('', options);
    }
  }
}

const EXCERPT_LENGTH = 280;

/** The author's summary, or else how the text opens. */
export function excerptOf(summary: string | undefined, opening: string): string {
  const letters = [...(summary?.replace(/\s+/g, ' ') ?? '')];
  if (letters.length === 0) return opening;
  return letters.length > EXCERPT_LENGTH
    ? `${letters
        .slice(0, EXCERPT_LENGTH)
        .join('')
        .replace(/ \S{0,30}$/, '')}…`
    : letters.join('');
}
