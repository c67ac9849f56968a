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
    /** This file's own options for `remarkTfm`, which win over the plugin's. */
    tfm: TfmOptions;
    /** Set by `remarkTfm`. */
    form: Markup['form'];
  }
}

/** Reads Tent Flavored Markdown, GFM included. It needs the source, so it goes before plugins that change the tree. */
export function remarkTfm(this: Processor, defaults: TfmOptions = {}): (tree: Root, file: VFile) => undefined {
  this.use(gfmSyntax());
  return tfmTransformer(() => this, defaults);
}

/** Makes TFM of a tree that was read as GFM. */
export function tfmTransformer(syntax: Syntax, defaults: TfmOptions = {}): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    const options = { ...defaults, ...file.data.tfm };
    const isTfm = options.flavor !== 'gfm';
    // The parser's offsets start after a byte order mark.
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
