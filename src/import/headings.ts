import Slugger from 'github-slugger';
import type { Heading } from 'mdast';
import { visit } from 'unist-util-visit';
import type { OldDocument } from './document.ts';
import { treeOf } from './markdown.ts';
import { lettersOf } from './old-links.ts';
import { isExact, zolaSlug } from './tools/zola-slug.ts';

/** The id that the old site gave a heading, if it can be told. `ours` is the one that it would get here. */
type OldId = (text: string, ours: string) => string | undefined;

/** Writes `{#id}` on each heading that had another id, so that links to it go on working. */
export function withHeadingIds({ body, bodyOffset }: OldDocument, oldIdOf: OldId): string {
  const slugger = new Slugger();
  const insertions: [offset: number, id: string][] = [];
  visit(treeOf({ body, bodyOffset }), 'heading', (heading) => {
    const text = textOf(heading);
    const end = heading.children.at(-1)?.position?.end.offset;
    if (end === undefined || text.endsWith('}')) return;
    const ours = slugger.slug(text);
    const id = oldIdOf(text, ours);
    if (id && id !== ours) insertions.push([end, id]);
  });
  return insertions.reduceRight((text, [at, id]) => `${text.slice(0, at)} {#${id}}${text.slice(at)}`, body);
}

/** How Zola spelt out an emoji shows only in the links to the heading. */
export function zolaIds(linked: string[]): OldId {
  const slugger = new Slugger();
  return (text) => {
    const slug = zolaSlug(text);
    if (isExact(slug)) return slugger.slug(slug);
    const pattern = new RegExp(`^${slug.replace(/-?[^a-z\d-][^a-z\d]*/g, '.+')}$`);
    return theOnly(linked.filter((fragment) => /^[a-z\d-]+$/.test(fragment) && pattern.test(fragment)));
  };
}

/** Where a site's own code made the ids, the links to a heading show how: the same letters, with other marks between. */
export function linkedIds(linked: string[]): OldId {
  const unclaimed = new Set(linked.filter((fragment) => /^[^\s{}[\]<>*`\\]+$/.test(fragment)));
  return (text, ours) => {
    const id = theOnly([...unclaimed].filter((fragment) => lettersOf(fragment) === lettersOf(text)));
    if (id) unclaimed.delete(id);
    return linked.includes(ours) ? ours : id;
  };
}

function theOnly(fragments: string[]): string | undefined {
  return new Set(fragments).size === 1 ? fragments[0] : undefined;
}

function textOf(heading: Heading): string {
  let text = '';
  visit(heading, (node) => {
    if (node.type === 'text' || node.type === 'inlineCode') text += node.value;
  });
  return text;
}
