import type { Link, Parents, PhrasingContent, Root, RootContent } from 'mdast';

/**
 * Neighbouring text and bare links, which are read as one because GFM takes most of `@user@host` for an e-mail address.
 */
export interface Run {
  nodes: PhrasingContent[];
  /** What the nodes were parsed from, escapes included. */
  source: string;
  /** A `[label](target)` right after the text. It is the last of `nodes`, and not part of `source`. */
  link?: Link;
}

/** Comments and an `<a>` without `href`, which old posts often leave open, are matched only to be passed over. */
const VERBATIM_TAGS =
  /<!--[\s\S]*?(?:-->|$)|<a\s(?![^<>]*href)|<(\/?)(a|code|kbd|pre|samp|script|style|textarea)(?=[\s/>])/gi;

/** Follows the author's HTML, whose tags are siblings of the text between them and not its parents. */
class VerbatimHtml {
  readonly #open = new Set<string>();

  get isOpen(): boolean {
    return this.#open.size > 0;
  }

  read(html: string): void {
    for (const [, slash, tag] of html.matchAll(VERBATIM_TAGS)) {
      const name = tag?.toLowerCase();
      if (name && slash) this.#open.delete(name);
      else if (name && !this.#holdsNoTags()) this.#open.add(name);
    }
  }

  #holdsNoTags(): boolean {
    return this.#open.has('script') || this.#open.has('style') || this.#open.has('textarea');
  }
}

/** Replaces each run of ordinary text: not code, and not the text of a link. In those, bare URLs are unlinked. */
export function eachProse(tree: Root, source: string, rewrite: (run: Run) => PhrasingContent[]): void {
  const verbatim = new VerbatimHtml();

  function rewriteChildren(parent: Parents): void {
    const pieces: RootContent[][] = [];
    let nodes: PhrasingContent[] = [];
    let start = contentStart(parent, source);

    function endRun(end: number | undefined, link?: Link): void {
      if (link) nodes.push(link);
      if (verbatim.isOpen) pieces.push(nodes.flatMap((node) => withoutBareLink(node, source)));
      else if (nodes.length > 0) pieces.push(rewrite({ nodes, source: source.slice(start, end), link }));
      nodes = [];
    }

    for (const child of parent.children) {
      if (child.type === 'text' || (child.type === 'link' && joinsRun(child, source))) {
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

export function isBareLink(link: Link, source: string): boolean {
  const start = link.position?.start.offset;
  return start === undefined || (source[start] !== '[' && source[start] !== '<');
}

function withoutBareLink(node: PhrasingContent, source: string): PhrasingContent[] {
  return node.type === 'link' && isBareLink(node, source) ? node.children : [node];
}

/** GFM finds some links only after parsing, and leaves them and the text around them without a position. */
function joinsRun(link: Link, source: string): boolean {
  return !link.position || (link.url.startsWith('mailto:') && isBareLink(link, source));
}

/** Past a heading's own `#` marks. */
function contentStart(parent: Parents, source: string): number {
  const start = parent.position?.start.offset ?? 0;
  if (parent.type !== 'heading') return start;
  return start + (/^#{1,6}[ \t]/.exec(source.slice(start, start + 7))?.[0].length ?? 0);
}
