import type { Root } from 'hast';
import type { Root as MdastRoot } from 'mdast';
import rehypeStringify from 'rehype-stringify';
import { type PluggableList, type Plugin, type Processor, unified } from 'unified';
import { VFile } from 'vfile';
import { UserError } from '../model/problem.ts';
import { parseMarkdownInHtml, removeMarkdownAttributes } from './attributes/markdown-attribute.ts';
import { rehypeEntities } from './entities/rehype-entities.ts';
import { makeAccessible } from './html/accessibility.ts';
import { markCodeLines } from './html/code-blocks.ts';
import { decodeFootnoteIds, translateFootnotes } from './html/footnotes.ts';
import { addHeadingAnchors, listAnchors } from './html/heading-anchors.ts';
import { highlightCode } from './html/highlight.ts';
import { extractOpening } from './html/opening.ts';
import { rehypeRawIfAny } from './html/raw-html.ts';
import { fillTableOfContents } from './html/table-of-contents.ts';
import { removeTemporarySpans } from './html/temporary-spans.ts';
import { remarkToHast } from './html/to-hast.ts';
import { createTfmTransformer, remarkTfm } from './markdown/remark-tfm.ts';
import type { CompiledMarkup, MarkupOptions } from './markup.ts';
import { removeKramdownComments } from './parse/kramdown-comments.ts';
import { parseMarkdown } from './parse/parse.ts';
import { createCommonMarkParser, getReferenceParser } from './parse/reference-parser.ts';
import { remarkShortcodeFragments, type ShortcodeFragment } from './shortcodes/fragments.ts';
import { rehypeRestoreMarks } from './shortcodes/literal-text.ts';
import { SlotPlaceholders } from './slots/placeholders.ts';
import { insertUrlSlots } from './slots/url-slots.ts';
import { visitElements } from './tree.ts';
import { rehypeTypography } from './typography/rehype-typography.ts';

// The pipeline that compiles Tent Flavored Markdown (TFM): parse the source (parse/), apply the TFM syntax (markdown/,
// attributes/, entities/), convert to HTML (html/, typography/), and leave slots, which are gaps for URLs and images
// that depend on the site (slots/). It is built on unified: remark plugins work on the Markdown tree (mdast), rehype
// plugins on the HTML tree (hast). "Entities" are a text's mentions, hashtags and links.

/** The unified plugins that one Tentpost plugin adds to one stage of the pipeline. */
export interface MarkupExtension {
  /**
   * `remark` plugins see the Markdown tree after the TFM syntax has been applied. `rehype` plugins see the HTML tree
   * after the plain text and entities have been extracted, and before URLs are replaced by slots.
   */
  stage: 'remark' | 'rehype';
  plugins: PluggableList;
  /** Wraps an error that these plugins threw in an error that names the Tentpost plugin responsible. */
  wrapError(error: unknown): Error;
}

declare module 'vfile' {
  interface DataMap {
    /** The start of the text as one line, for excerpts. Set by `rehypeOpening`. */
    opening: string;
    /** The extension whose plugins are running, or undefined while Tentpost's own are. */
    extension: MarkupExtension | undefined;
  }
}

/**
 * Returns a plugin that records whose plugins run next, so that an error can be attributed to the right extension.
 * Without an argument, it records that Tentpost's own run next.
 */
function markActiveExtension(extension?: MarkupExtension): Plugin {
  return () => (_tree, file) => {
    file.data.extension = extension;
  };
}

/** Builds the unified processor. It has a parser of its own only if an extension adds remark plugins. */
function createProcessor(extensions: MarkupExtension[]): Processor<MdastRoot, MdastRoot, Root, Root, string> {
  const listStagePlugins = (stage: MarkupExtension['stage']): PluggableList => {
    const stageExtensions = extensions.filter((extension) => extension.stage === stage);
    if (stageExtensions.length === 0) return [];
    return [
      ...stageExtensions.flatMap((extension) => [markActiveExtension(extension), ...extension.plugins]),
      markActiveExtension(),
    ];
  };
  const rehypePlugins = listStagePlugins('rehype');
  const remarkPlugins = listStagePlugins('remark');
  // A remark plugin may add syntax, which only remark-parse can read. Otherwise `parseMarkdown` picks the parser.
  const addsSyntax = remarkPlugins.length > 0;
  const baseProcessor = addsSyntax ? createCommonMarkParser() : unified();
  // An extension's rehype plugins may insert raw HTML, so `rehypeRawIfAny` runs again after them. It is wrapped in a new
  // function there, because unified runs the same plugin only once.
  return (baseProcessor as Processor<MdastRoot>)
    .use(addsSyntax ? remarkTfm : () => createTfmTransformer(getReferenceParser))
    .use(remarkPlugins)
    .use(remarkShortcodeFragments)
    .use(remarkToHast)
    .use(rehypeRawIfAny)
    .use(rehypeTypography)
    .use(rehypeRestoreMarks)
    .use(rehypeEntities)
    .use(rehypeOpening)
    .use(rehypePlugins.length > 0 ? [...rehypePlugins, () => rehypeRawIfAny()] : [])
    .use(rehypeStringify, { characterReferences: { useNamedReferences: true } })
    .freeze();
}

const defaultProcessor = createProcessor([]);

/** Compiles a text without plugins. Throws a `UserError`, with the line number, if the text exceeds a limit. */
export function compileMarkup(
  source: string,
  options: MarkupOptions = {},
  fragments?: ShortcodeFragment[],
): CompiledMarkup {
  const file = createSourceFile(source, options, fragments);
  try {
    return finishMarkup(defaultProcessor.runSync(parseMarkdownInHtml(file, parseMarkdown), file), file);
  } catch (error) {
    throw toCompileError(error);
  }
}

/** Returns a function like `compileMarkup` that also runs the extensions' plugins, which may be asynchronous. */
export function createCompiler(
  extensions: MarkupExtension[],
): (source: string, options: MarkupOptions, fragments?: ShortcodeFragment[]) => Promise<CompiledMarkup> {
  // Each extension is first set up alone, so that an error during set-up is attributed to the right one.
  for (const extension of extensions) {
    try {
      createProcessor([extension]);
    } catch (error) {
      throw extension.wrapError(error);
    }
  }
  const processor = createProcessor(extensions);
  const pluginParser = processor.parser ? processor : undefined;
  return async (source, options, fragments) => {
    const file = createSourceFile(source, options, fragments);
    try {
      const tree = parseMarkdownInHtml(file, () => parseMarkdown(file, pluginParser));
      return finishMarkup(await processor.run(tree, file), file);
    } catch (error) {
      throw file.data.extension?.wrapError(error) ?? toCompileError(error, extensions[0]);
    }
  };
}

/** Wraps the source in a VFile, with lone surrogates replaced, line endings normalized and kramdown's comments removed. */
function createSourceFile(source: string, options: MarkupOptions, fragments?: ShortcodeFragment[]): VFile {
  const value = removeKramdownComments(source.toWellFormed().replace(/\r\n?/g, '\n'));
  return new VFile({ value, data: { tfm: options, fragments } });
}

/**
 * Returns the error to throw for a failed compilation. A limit error is kept, and a stack overflow is reported as too
 * much nesting. Any other error is attributed to the suspected extension, whose syntax or tree is the likely cause.
 * Without extensions it is a bug in Tentpost, and is returned unchanged.
 */
function toCompileError(error: unknown, suspectedExtension?: MarkupExtension): unknown {
  if (error instanceof UserError) return error;
  const isStackOverflow = error instanceof RangeError && error.message.includes('call stack');
  if (!isStackOverflow) return suspectedExtension?.wrapError(error) ?? error;
  return new UserError(
    'The text nests quotes, lists or HTML too deeply to be read.',
    'Look for a long run of `>` or `*`, or for tags that are never closed.',
  );
}

function rehypeOpening(): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    file.data.opening = extractOpening(tree);
  };
}

/** Runs the last passes over the HTML tree, serializes it, and collects what earlier steps put on `file.data`. */
function finishMarkup(tree: Root, file: VFile): CompiledMarkup {
  const { form, text, entities, hashtags, opening } = file.data as Omit<
    CompiledMarkup,
    'parts' | 'anchors' | 'warnings'
  >;
  const slots = new SlotPlaceholders();
  const source = String(file);

  decodeFootnoteIds(tree);
  if (file.data.tfm?.footnotes) translateFootnotes(tree, file.data.tfm.footnotes);
  makeAccessible(tree);
  const headings = addHeadingAnchors(tree, slots);
  removeTemporarySpans(tree);
  if (source.includes('{:')) fillTableOfContents(tree, headings);
  if (source.includes('markdown=')) removeMarkdownAttributes(tree);
  const anchors = listAnchors(tree);
  insertUrlSlots(tree, file, slots);
  highlightCode(tree);
  markCodeLines(tree);
  keepLeadingNewlines(tree);

  const parts = slots.split(defaultProcessor.stringify(tree));
  const warnings = file.messages.map(({ line = 1, reason, note = '' }) => ({ line, cause: reason, fix: note }));
  return { form, parts, text, entities, hashtags, opening, anchors, warnings };
}

/**
 * Doubles a newline at the start of a `<pre>` or `<textarea>`. Browsers drop the first newline there, and
 * rehype-stringify does not add one to make up for that
 * (https://html.spec.whatwg.org/multipage/syntax.html#element-restrictions).
 */
function keepLeadingNewlines(tree: Root): void {
  visitElements(tree, ({ tagName, children: [first] }) => {
    if (tagName !== 'pre' && tagName !== 'textarea') return undefined;
    if (first?.type === 'text' && first.value.startsWith('\n')) first.value = `\n${first.value}`;
    return 'skip';
  });
}
