import type { Root } from 'mdast';
import { lazily } from './lazy.ts';

/**
 * The part of satteri, a native Markdown parser, that is used here. The package's own type declarations are not
 * imported, because they would add MDX node types to every syntax tree.
 */
interface Satteri {
  markdownToMdast(source: string, options: { features: { gfm: boolean; frontmatter: boolean } }): Root;
}

const loadSatteri = lazily<Satteri>('satteri');
let satteri: Satteri | 'missing' | undefined;

/** Parses a text as GitHub Flavored Markdown. Returns undefined on a platform where satteri's binary does not load. */
export function fastTreeOf(source: string): Root | undefined {
  satteri ??= satteriIfAny();
  if (satteri === 'missing') return undefined;
  return satteri.markdownToMdast(source, { features: { gfm: true, frontmatter: false } });
}

function satteriIfAny(): Satteri | 'missing' {
  try {
    return loadSatteri();
  } catch {
    return 'missing';
  }
}
