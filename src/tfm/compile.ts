import type { Nodes, Root } from 'hast';
import rehypeRaw from 'rehype-raw';
import rehypeStringify from 'rehype-stringify';
import remarkParse from 'remark-parse';
import remarkRehype from 'remark-rehype';
import { unified } from 'unified';
import { VFile } from 'vfile';
import { Fault } from '../model/problem.ts';
import { makeAccessible } from './accessibility.ts';
import { decodeFootnoteIds } from './footnotes.ts';
import { anchorHeadings, anchorsOf } from './headings.ts';
import { highlightCode } from './highlight.ts';
import type { Markup, MarkupOptions } from './markup.ts';
import { openingOf } from './opening.ts';
import { rehypeEntities } from './rehype-entities.ts';
import { remarkTfm } from './remark-tfm.ts';
import { Slots } from './slots.ts';
import { eachElement } from './tree.ts';
import { markUrls } from './url-slots.ts';

const processor = unified()
  .use(remarkParse)
  .use(remarkTfm)
  .use(remarkRehype, { allowDangerousHtml: true, clobberPrefix: '' })
  .use(rehypeRawIfAny)
  .use(rehypeEntities)
  .use(rehypeStringify, { characterReferences: { useNamedReferences: true } })
  .freeze();

/** Throws a `Fault` for a text that is nested too deeply to read. */
export function compileMarkup(source: string, options: MarkupOptions = {}): Markup {
  try {
    return compile(source, options);
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    throw new Fault(
      'The text nests quotes, lists or HTML too deeply to be read.',
      'Look for a long run of `>` or `*`, or for tags that are never closed.',
    );
  }
}

function compile(source: string, options: MarkupOptions): Markup {
  const file = new VFile({ value: source.toWellFormed().replace(/\r\n?/g, '\n'), data: { tfm: options } });
  const tree = processor.runSync(processor.parse(file), file);
  const { form, text, entities, hashtags } = file.data as Pick<Markup, 'form' | 'text' | 'entities' | 'hashtags'>;
  const opening = openingOf(tree);
  const slots = new Slots();

  decodeFootnoteIds(tree);
  makeAccessible(tree);
  anchorHeadings(tree, slots);
  const anchors = anchorsOf(tree);
  markUrls(tree, file, slots);
  highlightCode(tree);
  keepLeadingNewlines(tree);

  const parts = slots.split(processor.stringify(tree));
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
