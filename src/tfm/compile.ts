import type { Root } from 'hast';
import type { Root as MdastRoot } from 'mdast';
import rehypeStringify from 'rehype-stringify';
import { type PluggableList, type Plugin, type Processor, unified } from 'unified';
import { VFile } from 'vfile';
import { Fault } from '../model/problem.ts';
import { makeAccessible } from './accessibility.ts';
import { decodeFootnoteIds, translateFootnotes } from './footnotes.ts';
import { anchorHeadings, anchorsOf } from './headings.ts';
import { highlightCode } from './highlight.ts';
import type { Markup, MarkupOptions } from './markup.ts';
import { openingOf } from './opening.ts';
import { parse } from './parse.ts';
import { rehypeRawIfAny } from './raw-html.ts';
import { commonMarkParser, referenceParser } from './reference-parser.ts';
import { rehypeEntities } from './rehype-entities.ts';
import { remarkTfm, tfmTransformer } from './remark-tfm.ts';
import { Slots } from './slots.ts';
import { remarkToHast } from './to-hast.ts';
import { eachElement } from './tree.ts';
import { markUrls } from './url-slots.ts';

// The pipeline that compiles Tent Flavored Markdown (TFM): parse the source (parse/), apply the TFM syntax (markdown/,
// entities/), convert to HTML (html/), and leave slots for whatever depends on the site (slots/).

/** The unified plugins that one Tentpost plugin adds to one stage of the pipeline. */
export interface Extension {
  /**
   * `remark` plugins see the Markdown tree after the TFM syntax has been applied. `rehype` plugins see the HTML tree
   * after the plain text and entities have been extracted, and before URLs are replaced by slots.
   */
  stage: 'remark' | 'rehype';
  plugins: PluggableList;
  /** Wraps an error that these plugins threw in an error that names the Tentpost plugin responsible. */
  blame(caught: unknown): Error;
}

declare module 'vfile' {
  interface DataMap {
    /** The start of the text as one line, for excerpts. Set by `rehypeOpening`. */
    opening: string;
    /** The extension whose plugins are running, or undefined while Tentpost's own are. */
    extension: Extension | undefined;
  }
}

/** Builds the unified processor. It has a parser of its own only if an extension adds remark plugins. */
function processorWith(extensions: Extension[]): Processor<MdastRoot, MdastRoot, Root, Root, string> {
  // This plugin records whose plugins run next, so that an error can be attributed to the right extension.
  const running =
    (extension?: Extension): Plugin =>
    () =>
    (_tree, file) => {
      file.data.extension = extension;
    };
  const added = (stage: Extension['stage']): PluggableList => {
    const own = extensions.filter((extension) => extension.stage === stage);
    if (own.length === 0) return [];
    return [...own.flatMap((extension) => [running(extension), ...extension.plugins]), running()];
  };
  const rehype = added('rehype');
  const remark = added('remark');
  // A remark plugin may add syntax, which only remark-parse can read. Otherwise `parseMarkdown` picks the parser.
  const addsSyntax = remark.length > 0;
  const start = addsSyntax ? commonMarkParser() : unified();
  // An extension's rehype plugins may insert raw HTML, so `rehypeRawIfAny` runs again after them. It is wrapped in a new
  // function there, because unified runs the same plugin only once.
  return (start as Processor<MdastRoot>)
    .use(addsSyntax ? remarkTfm : () => tfmTransformer(referenceParser))
    .use(remark)
    .use(remarkToHast)
    .use(rehypeRawIfAny)
    .use(rehypeEntities)
    .use(rehypeOpening)
    .use(rehype.length > 0 ? [...rehype, () => rehypeRawIfAny()] : [])
    .use(rehypeStringify, { characterReferences: { useNamedReferences: true } })
    .freeze();
}

const plain = processorWith([]);

/** Compiles a text without plugins. Throws a `UserError`, with the line number, if the text exceeds a limit. */
export function compileMarkup(source: string, options: MarkupOptions = {}): Markup {
  const file = fileOf(source, options);
  try {
    return markupOf(plain.runSync(parse(file), file), file);
  } catch (caught) {
    throw explained(caught);
  }
}

/** Returns a function like `compileMarkup` that also runs the extensions' plugins, which may be asynchronous. */
export function compilerWith(extensions: Extension[]): (source: string, options: MarkupOptions) => Promise<Markup> {
  // Each extension is first set up alone, so that an error during set-up is attributed to the right one.
  for (const extension of extensions) {
    try {
      processorWith([extension]);
    } catch (caught) {
      throw extension.blame(caught);
    }
  }
  const processor = processorWith(extensions);
  const pluginParser = processor.parser ? processor : undefined;
  return async (source, options) => {
    const file = fileOf(source, options);
    try {
      return markupOf(await processor.run(parse(file, pluginParser), file), file);
    } catch (caught) {
      throw file.data.extension?.blame(caught) ?? explained(caught, extensions[0]);
    }
  };
}

/** Wraps the source in a VFile, with lone surrogates replaced and line endings normalized to `\n`. */
function fileOf(source: string, options: MarkupOptions): VFile {
  return new VFile({ value: source.toWellFormed().replace(/\r\n?/g, '\n'), data: { tfm: options } });
}

/**
 * Returns the error to throw for a failed compilation. A limit error is kept, and a stack overflow is reported as too
 * much nesting. Any other error is attributed to the suspected extension, whose syntax or tree is the likely cause.
 * Without extensions it is a bug in Tentpost, and is returned unchanged.
 */
function explained(caught: unknown, suspect?: Extension): unknown {
  if (caught instanceof Fault) return caught;
  if (!(caught instanceof RangeError && caught.message.includes('call stack'))) return suspect?.blame(caught) ?? caught;
  return new Fault(
    'The text nests quotes, lists or HTML too deeply to be read.',
    'Look for a long run of `>` or `*`, or for tags that are never closed.',
  );
}

function rehypeOpening(): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    file.data.opening = openingOf(tree);
  };
}

/** Runs the last passes over the HTML tree, serializes it, and collects what earlier steps put on `file.data`. */
function markupOf(tree: Root, file: VFile): Markup {
  const { form, text, entities, hashtags, opening } = file.data as Omit<Markup, 'parts' | 'anchors' | 'warnings'>;
  const slots = new Slots();

  decodeFootnoteIds(tree);
  if (file.data.tfm?.footnotes) translateFootnotes(tree, file.data.tfm.footnotes);
  makeAccessible(tree);
  anchorHeadings(tree, slots);
  const anchors = anchorsOf(tree);
  markUrls(tree, file, slots);
  highlightCode(tree);
  keepLeadingNewlines(tree);

  const parts = slots.split(plain.stringify(tree));
  const warnings = file.messages.map(({ line = 1, reason, note = '' }) => ({ line, cause: reason, fix: note }));
  return { form, parts, text, entities, hashtags, opening, anchors, warnings };
}

/**
 * Doubles a newline at the start of a `<pre>` or `<textarea>`. Browsers drop the first newline there, and
 * rehype-stringify does not add one to make up for that
 * (https://html.spec.whatwg.org/multipage/syntax.html#element-restrictions).
 */
function keepLeadingNewlines(tree: Root): void {
  eachElement(tree, ({ tagName, children: [first] }) => {
    if (tagName !== 'pre' && tagName !== 'textarea') return undefined;
    if (first?.type === 'text' && first.value.startsWith('\n')) first.value = `\n${first.value}`;
    return 'skip';
  });
}
