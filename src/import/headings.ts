import Slugger from 'github-slugger';
import type { Heading } from 'mdast';
import { visit } from 'unist-util-visit';
import type { OldDocument } from './document.ts';
import { treeOf } from './markdown.ts';
import { lettersOf } from './old-links.ts';
import { isExact, zolaSlug } from './tools/zola-slug.ts';

/**
 * Returns the id that the old site gave a heading, or undefined if that cannot be determined. `defaultId` is the id
 * that Tentpost would give it.
 */
type OldId = (text: string, ours: string) => string | undefined;

/** Returns the body with `{#id}` added to each heading whose old id differs from Tentpost's, so links keep working. */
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

/**
 * Finds the ids that Zola gave a document's headings. Zola transliterates emoji and other scripts with a table that
 * Tentpost lacks, so such an id is looked for among `linkedFragments`, the fragments of the old site's links to the
 * document.
 */
export function zolaIds(linked: string[]): OldId {
  const slugger = new Slugger();
  return (text) => {
    const slug = zolaSlug(text);
    if (isExact(slug)) return slugger.slug(slug);
    const pattern = new RegExp(`^${slug.replace(/-?[^a-z\d-][^a-z\d]*/g, '.+')}$`);
    return theOnly(linked.filter((fragment) => /^[a-z\d-]+$/.test(fragment) && pattern.test(fragment)));
  };
}

/**
 * Finds heading ids that the old site's own code generated, as in Eleventy. The only evidence is `linkedFragments`, the
 * fragments of the old site's links to the document: a fragment belongs to the heading that has the same letters and
 * digits.
 */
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
