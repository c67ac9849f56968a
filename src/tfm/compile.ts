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

/** Somebody else's unified plugins. */
export interface Extension {
  /** remark's see the tree once TFM has; rehype's once the text and entities are known, and before links are slots. */
  stage: 'remark' | 'rehype';
  plugins: PluggableList;
  /** Gives the error to throw for one of theirs. */
  blame(caught: unknown): Error;
}

declare module 'vfile' {
  interface DataMap {
    opening: string;
    /** Whose plugins are running, if not ours. */
    extension: Extension | undefined;
  }
}

function processorWith(extensions: Extension[]): Processor<MdastRoot, MdastRoot, Root, Root, string> {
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
  const addsSyntax = remark.length > 0;
  const start = addsSyntax ? commonMarkParser() : unified();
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

/** Throws a `Fault` for a text that passes a limit, with its line in the text. */
export function compileMarkup(source: string, options: MarkupOptions = {}): Markup {
  const file = fileOf(source, options);
  try {
    return markupOf(plain.runSync(parse(file), file), file);
  } catch (caught) {
    throw explained(caught);
  }
}

/** Like `compileMarkup`, with plugins that may be asynchronous. */
export function compilerWith(extensions: Extension[]): (source: string, options: MarkupOptions) => Promise<Markup> {
  // Each is set up alone first, so that one that fails in being set up is the one blamed.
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

function fileOf(source: string, options: MarkupOptions): VFile {
  return new VFile({ value: source.toWellFormed().replace(/\r\n?/g, '\n'), data: { tfm: options } });
}

/** But for a limit, without plugins what goes wrong is a bug of ours. With them, it is their syntax or their tree. */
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

/** A browser drops the newline that starts these elements, and rehype-stringify does not write one for it to drop. */
function keepLeadingNewlines(tree: Root): void {
  eachElement(tree, ({ tagName, children: [first] }) => {
    if (tagName !== 'pre' && tagName !== 'textarea') return undefined;
    if (first?.type === 'text' && first.value.startsWith('\n')) first.value = `\n${first.value}`;
    return 'skip';
  });
}
