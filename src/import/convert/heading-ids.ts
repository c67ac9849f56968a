import Slugger from 'github-slugger';
import type { Heading } from 'mdast';
import { visit } from 'unist-util-visit';
import { isAsciiSlug, toZolaSlug } from '../generators/zola/slug.ts';
import { toAlphanumeric } from '../plan/internal-links.ts';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';

/** Matches an id that can be written in `{#id}`, as it has no space and no character that Markdown reads as markup. */
const WRITABLE_ID = /^[^\s{}[\]<>*`\\]+$/;

/**
 * Returns the id that a heading had on the old site, the one that is being imported, or undefined if that cannot be
 * determined. `defaultId` is the id that Tentpost would give it.
 */
type OldHeadingIdFinder = (text: string, defaultId: string) => string | undefined;

/** Returns the body with `{#id}` added to each heading whose old id differs from Tentpost's, so links keep working. */
export function addHeadingIds({ body, bodyOffset }: OldDocument, findOldId: OldHeadingIdFinder): string {
  const slugger = new Slugger();
  const insertions: [offset: number, id: string][] = [];
  visit(parseBody({ body, bodyOffset }), 'heading', (heading) => {
    const text = extractHeadingText(heading);
    const end = heading.children.at(-1)?.position?.end.offset;
    // A heading that ends in `}` is taken to have an explicit `{#id}` already.
    // A line of `=` in a displayed formula makes the lines above it look like a heading.
    if (end === undefined || text.endsWith('}') || /^\$\$\n/m.test(text)) return;
    const defaultId = slugger.slug(text);
    const id = findOldId(text, defaultId);
    if (id && id !== defaultId) insertions.push([end, id]);
  });
  // The ids are inserted from the end, so that the earlier offsets stay valid.
  return insertions.reduceRight((text, [at, id]) => `${text.slice(0, at)} {#${id}}${text.slice(at)}`, body);
}

/**
 * Finds the ids that Zola gave a document's headings. Zola transliterates emoji and other scripts with a table that
 * Tentpost lacks, so such an id is looked for among `linkedFragments`, the fragments of the old site's links to the
 * document.
 */
export function createZolaIdFinder(linkedFragments: string[]): OldHeadingIdFinder {
  const slugger = new Slugger();
  return (text) => {
    const slug = toZolaSlug(text);
    if (isAsciiSlug(slug)) return slugger.slug(slug);
    // Each run of characters that Zola transliterated becomes a wildcard.
    const pattern = new RegExp(`^${slug.replace(/-?[^a-z\d-][^a-z\d]*/g, '.+')}$`);
    return pickIfUnique(linkedFragments.filter((fragment) => /^[a-z\d-]+$/.test(fragment) && pattern.test(fragment)));
  };
}

/**
 * Finds heading ids that the old site's own code generated, as in Eleventy. The only evidence is `linkedFragments`, the
 * fragments of the old site's links to the document: a fragment belongs to the heading that has the same letters and
 * digits.
 */
export function createLinkedIdFinder(linkedFragments: string[]): OldHeadingIdFinder {
  const unclaimed = new Set(linkedFragments.filter((fragment) => WRITABLE_ID.test(fragment)));
  return (text, defaultId) => {
    const id = pickIfUnique([...unclaimed].filter((fragment) => toAlphanumeric(fragment) === toAlphanumeric(text)));
    if (id) unclaimed.delete(id);
    return linkedFragments.includes(defaultId) ? defaultId : id;
  };
}

function pickIfUnique(fragments: string[]): string | undefined {
  return new Set(fragments).size === 1 ? fragments[0] : undefined;
}

function extractHeadingText(heading: Heading): string {
  let text = '';
  visit(heading, (node) => {
    if (node.type === 'text' || node.type === 'inlineCode') text += node.value;
  });
  return text;
}
