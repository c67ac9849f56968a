import type { Nodes, Root } from 'hast';
import type { Root as MdastRoot } from 'mdast';
import rehypeRaw from 'rehype-raw';
import rehypeStringify from 'rehype-stringify';
import remarkParse from 'remark-parse';
import remarkRehype from 'remark-rehype';
import { type PluggableList, type Plugin, type Processor, unified } from 'unified';
import { VFile } from 'vfile';
import { Fault } from '../model/problem.ts';
import { makeAccessible } from './accessibility.ts';
import { decodeFootnoteIds, translateFootnotes } from './footnotes.ts';
import { anchorHeadings, anchorsOf } from './headings.ts';
import { highlightCode } from './highlight.ts';
import type { Markup, MarkupOptions } from './markup.ts';
import { openingOf } from './opening.ts';
import { rehypeEntities } from './rehype-entities.ts';
import { remarkTfm } from './remark-tfm.ts';
import { Slots } from './slots.ts';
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
  return unified()
    .use(remarkParse)
    .use(remarkTfm)
    .use(added('remark'))
    .use(remarkRehype, { allowDangerousHtml: true, clobberPrefix: '' })
    .use(rehypeRawIfAny)
    .use(rehypeEntities)
    .use(rehypeOpening)
    .use(rehype.length > 0 ? [...rehype, () => rehypeRawIfAny()] : [])
    .use(rehypeStringify, { characterReferences: { useNamedReferences: true } })
    .freeze();
}

const plain = processorWith([]);

/** Throws a `Fault` for a text that is nested too deeply to read. */
export function compileMarkup(source: string, options: MarkupOptions = {}): Markup {
  const file = fileOf(source, options);
  try {
    return markupOf(plain.runSync(plain.parse(file), file), file);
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
  return async (source, options) => {
    const file = fileOf(source, options);
    try {
      return markupOf(await processor.run(processor.parse(file), file), file);
    } catch (caught) {
      throw file.data.extension?.blame(caught) ?? explained(caught, extensions[0]);
    }
  };
}

function fileOf(source: string, options: MarkupOptions): VFile {
  return new VFile({ value: source.toWellFormed().replace(/\r\n?/g, '\n'), data: { tfm: options } });
}

/** Without plugins, what else goes wrong is a bug of ours. With them, it is their syntax or their tree. */
function explained(caught: unknown, suspect?: Extension): unknown {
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

/** Parsing the whole tree again as HTML is slow, and most posts have none. */
function rehypeRawIfAny(): (tree: Root, file: VFile) => Root {
  const parseRaw = rehypeRaw();
  return (tree, file) => (hasRaw(tree) ? parseRaw(tree, file) : tree);
}

function hasRaw(node: Nodes): boolean {
  return node.type === 'raw' || ('children' in node && node.children.some(hasRaw));
}

/** A browser drops the newline that starts these elements, and rehype-stringify does not write one for it to drop. */
function keepLeadingNewlines(tree: Root): void {
  eachElement(tree, ({ tagName, children: [first] }) => {
    if (tagName !== 'pre' && tagName !== 'textarea') return undefined;
    if (first?.type === 'text' && first.value.startsWith('\n')) first.value = `\n${first.value}`;
    return 'skip';
  });
}
