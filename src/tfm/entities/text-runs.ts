import type { Link, Parents, PhrasingContent, Root, RootContent } from 'mdast';

/**
 * Adjacent text nodes and bare links of a Markdown tree. They are handled together, because GitHub Flavored Markdown
 * (GFM) parses the `user@host` in the mention `@user@host` as an e-mail link.
 */
export interface TextRun {
  nodes: PhrasingContent[];
  /** The Markdown source of the nodes, with its escapes intact. */
  source: string;
  /**
   * A link that directly follows the text, as in the mention `^[name](0)`. It is the last of `nodes`, but is not part
   * of `source`.
   */
  link?: Link;
}

/**
 * Matches the start and end tags of elements whose text must be left as it is. Comments, and an `<a>` without `href`
 * (which old posts often leave unclosed), are matched only to be skipped. The groups are an end tag's slash and the
 * element's name.
 */
const VERBATIM_TAGS =
  /<!--[\s\S]*?(?:-->|$)|<a\s(?![^<>]*href)|<(\/?)(a|code|kbd|pre|samp|script|style|textarea)(?=[\s/>])/gi;

/**
 * Tracks whether the author's raw HTML has opened a verbatim element, such as `<code>`. In a Markdown tree, raw tags
 * are siblings of the text between them rather than its parents, so the tree alone does not tell.
 */
class VerbatimTagTracker {
  readonly #open = new Set<string>();

  get isOpen(): boolean {
    return this.#open.size > 0;
  }

  read(html: string): void {
    for (const [, slash, tag] of html.matchAll(VERBATIM_TAGS)) {
      const name = tag?.toLowerCase();
      if (name && slash) this.#open.delete(name);
      else if (name && !this.#isInRawText()) this.#open.add(name);
    }
  }

  /** Returns true inside an element whose content is raw text, where a start tag opens nothing. */
  #isInRawText(): boolean {
    return this.#open.has('script') || this.#open.has('style') || this.#open.has('textarea');
  }
}

/**
 * Replaces each run of ordinary text with the result of `rewrite`. Code and the text of links are skipped. Inside a raw
 * HTML element such as `<code>` or `<a>`, the bare URLs that the parser linked are turned back into text.
 */
export function rewriteTextRuns(tree: Root, source: string, rewrite: (run: TextRun) => PhrasingContent[]): void {
  const verbatim = new VerbatimTagTracker();

  function rewriteChildren(parent: Parents): void {
    const pieces: RootContent[][] = [];
    let nodes: PhrasingContent[] = [];
    let start = findContentStart(parent, source);

    /** Ends the current run at the source offset `end`, and adds its replacement to `pieces`. */
    function endRun(end: number | undefined, link?: Link): void {
      if (link) nodes.push(link);
      if (verbatim.isOpen) pieces.push(nodes.flatMap((node) => unwrapBareLink(node, source)));
      else if (nodes.length > 0) pieces.push(rewrite({ nodes, source: source.slice(start, end), link }));
      nodes = [];
    }

    for (const child of parent.children) {
      if (child.type === 'text' || (child.type === 'link' && belongsToRun(child, source))) {
        nodes.push(child);
        continue;
      }
      endRun(child.position?.start.offset, child.type === 'link' ? child : undefined);
      start = child.position?.end.offset ?? start;
      if (child.type === 'link') continue;

      pieces.push([child]);
      if (child.type === 'html') verbatim.read(child.value);
      else if ('children' in child && child.type !== 'linkReference') rewriteChildren(child);
    }
    endRun(parent.position?.end.offset);
    parent.children = pieces.flat();
  }

  rewriteChildren(tree);
}

/** Returns true for a link made from a bare URL or e-mail address, rather than from `[label](url)` or `<url>`. */
export function isBareLink(link: Link, source: string): boolean {
  const start = link.position?.start.offset;
  return start === undefined || (source[start] !== '[' && source[start] !== '<');
}

function unwrapBareLink(node: PhrasingContent, source: string): PhrasingContent[] {
  return node.type === 'link' && isBareLink(node, source) ? node.children : [node];
}

/**
 * Returns true for a bare e-mail link, and for a link without a source position. remark-gfm finds some links only after
 * parsing and leaves them, and the text around them, without a position at which a run could end.
 */
function belongsToRun(link: Link, source: string): boolean {
  return !link.position || (link.url.startsWith('mailto:') && isBareLink(link, source));
}

/** Matches the one to six `#` and the space that start a heading. */
const HEADING_MARKER = /^#{1,6}[ \t]/;
const MAX_HEADING_MARKER_LENGTH = '###### '.length;

/** Returns the source offset at which a node's content starts. For a heading, that is after its `#` markers. */
function findContentStart(parent: Parents, source: string): number {
  const start = parent.position?.start.offset ?? 0;
  if (parent.type !== 'heading') return start;
  const [marker = ''] = HEADING_MARKER.exec(source.slice(start, start + MAX_HEADING_MARKER_LENGTH)) ?? [];
  return start + marker.length;
}
