import Slugger from 'github-slugger';
import type { Heading } from 'mdast';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { visit } from 'unist-util-visit';
import { isExact, zolaSlug } from './zola-slug.ts';

const markdown = unified().use(remarkParse);

/** Writes `{#id}` on each heading whose id was another in Zola, so that links to it go on working. */
export function withZolaHeadingIds(body: string): string {
  const [ours, theirs] = [new Slugger(), new Slugger()];
  const linked = [...body.matchAll(/(?:\]\(|\]: *)#([a-z\d-]+)/g)].map(([, fragment = '']) => fragment);
  const insertions: [offset: number, id: string][] = [];
  visit(markdown.parse(body), 'heading', (heading) => {
    const text = textOf(heading);
    const end = heading.children.at(-1)?.position?.end.offset;
    if (end === undefined || text.endsWith('}')) return;
    const slug = zolaSlug(text);
    const id = isExact(slug) ? theirs.slug(slug) : linkedAs(slug, linked);
    if (ours.slug(text) !== id && id) insertions.push([end, id]);
  });
  return insertions.reduceRight((text, [at, id]) => `${text.slice(0, at)} {#${id}}${text.slice(at)}`, body);
}

function textOf(heading: Heading): string {
  let text = '';
  visit(heading, (node) => {
    if (node.type === 'text' || node.type === 'inlineCode') text += node.value;
  });
  return text;
}

/** How Zola spelt out an emoji shows in the post's own link to the heading, if just one fits. */
function linkedAs(slug: string, fragments: string[]): string | undefined {
  const pattern = new RegExp(`^${slug.replace(/-?[^a-z\d-][^a-z\d]*/g, '.+')}$`);
  const fitting = new Set(fragments.filter((fragment) => pattern.test(fragment)));
  return fitting.size === 1 ? [...fitting][0] : undefined;
}
