import type { Root } from 'mdast';
import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { applyAttributes } from '../attributes/apply-attributes.ts';
import { EntityLinkBuilder } from '../entities/entity-links.ts';
import { linkifyEntities } from '../entities/linkify.ts';
import { rewriteTextRuns } from '../entities/text-runs.ts';
import type { CompiledMarkup, TfmOptions } from '../markup.ts';
import { loadGfmPlugins } from '../parse/reference-parser.ts';
import { markEscapedCharacters } from '../typography/escapes.ts';
import { convertStarEmphasisToStrong } from './bold.ts';
import { groupDefinitionLists } from './definition-lists.ts';
import { removeScriptLinks } from './script-links.ts';
import { convertNewlinesToBreaks, detectForm, type ProcessorGetter, reparseAsInline } from './status.ts';
import { mergeExcessCells } from './table-cells.ts';
import { warnOfUnusedFootnotes } from './unused-footnotes.ts';

declare module 'vfile' {
  interface DataMap {
    /** Options for this file alone, which override those given to `remarkTfm`. */
    tfm: TfmOptions;
    /** Whether the text was treated as a status or as an essay. Set by `remarkTfm`. */
    form: CompiledMarkup['form'];
  }
}

/**
 * A remark plugin for Tent Flavored Markdown: GitHub Flavored Markdown (it adds remark-gfm itself) with `*bold*`,
 * hashtags and mentions. It compares the tree with the source, so put it before plugins that change the tree.
 *
 * @example
 * import { remarkTfm } from 'tentpost/tfm';
 *
 * const file = await unified()
 *   .use(remarkParse)
 *   .use(remarkTfm, { people: { ana: 'https://ana.example/' } })
 *   .use(remarkRehype)
 *   .use(rehypeStringify)
 *   .process('@ana likes #tents');
 * String(file); // HTML in which the mention and the hashtag are links
 */
export function remarkTfm(this: Processor, defaults: TfmOptions = {}): (tree: Root, file: VFile) => undefined {
  this.use(loadGfmPlugins());
  return createTfmTransformer(() => this, defaults);
}

/**
 * Returns the transformer that applies the Tent Flavored Markdown rules to a tree parsed as GitHub Flavored Markdown.
 * `getProcessor` supplies the syntax extensions in case a status (a short post with inline markup only) has to be
 * parsed again.
 */
export function createTfmTransformer(
  getProcessor: ProcessorGetter,
  defaults: TfmOptions = {},
): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    const options = { ...defaults, ...file.data.tfm };
    const isTfm = options.flavor !== 'gfm';
    // The parser's offsets do not count a byte order mark, so it is removed here too.
    const source = String(file).replace(/^\uFEFF/, '');
    const form = options.form ?? detectForm(tree);
    const links = new EntityLinkBuilder(file, options);
    file.data.form = form;

    if (form === 'status') reparseAsInline(tree, source, getProcessor);
    applyAttributes(tree, source, file);
    if (isTfm) convertStarEmphasisToStrong(tree, source);
    // This runs for either flavour, because it also unlinks bare URLs inside raw `<code>` and `<a>` elements.
    rewriteTextRuns(tree, source, (run) => {
      const nodes = isTfm ? linkifyEntities(run, links) : run.nodes;
      return options.typography || options.emoji ? markEscapedCharacters(nodes, run.source) : nodes;
    });
    removeScriptLinks(tree, file);
    // A table row with more cells than the table has columns would otherwise lose their text.
    if (source.includes('|')) mergeExcessCells(tree);
    if (source.includes('[^')) warnOfUnusedFootnotes(tree, file);
    if (form === 'status') convertNewlinesToBreaks(tree);
    else groupDefinitionLists(tree);
  };
}
