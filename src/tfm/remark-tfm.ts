import type { Root } from 'mdast';
import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { boldenStars } from './bold.ts';
import { EntityLinks } from './entity-links.ts';
import { applyHeadingIds } from './heading-ids.ts';
import type { Markup, TfmOptions } from './markup.ts';
import { eachProse } from './prose.ts';
import { gfmSyntax } from './reference-parser.ts';
import { unlinkScripts } from './script-links.ts';
import { linkSigils } from './sigils.ts';
import { breakLines, flattenBlocks, formOf, type Syntax } from './status.ts';

declare module 'vfile' {
  interface DataMap {
    /** Options for this file alone, which override those given to `remarkTfm`. */
    tfm: TfmOptions;
    /** Whether the text was treated as a status or as an essay. Set by `remarkTfm`. */
    form: Markup['form'];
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
  this.use(gfmSyntax());
  return tfmTransformer(() => this, defaults);
}

/**
 * Returns the transformer that applies the Tent Flavored Markdown rules to a tree parsed as GitHub Flavored Markdown.
 * `getProcessor` supplies the syntax extensions in case a status has to be parsed again.
 */
export function tfmTransformer(syntax: Syntax, defaults: TfmOptions = {}): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    const options = { ...defaults, ...file.data.tfm };
    const isTfm = options.flavor !== 'gfm';
    // The parser's offsets do not count a byte order mark, so it is removed here too.
    const source = String(file).replace(/^\uFEFF/, '');
    const form = options.form ?? formOf(tree);
    const links = new EntityLinks(file, options);
    file.data.form = form;

    if (form === 'status') flattenBlocks(tree, source, syntax);
    applyHeadingIds(tree, source);
    if (isTfm) boldenStars(tree, source);
    eachProse(tree, source, (run) => (isTfm ? linkSigils(run, links) : run.nodes));
    unlinkScripts(tree, file);
    if (form === 'status') breakLines(tree);
  };
}
