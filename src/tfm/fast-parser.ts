import type { Root } from 'mdast';
import { lazily } from './lazy.ts';

/** Its own declarations would add MDX's nodes to every tree. */
interface Satteri {
  markdownToMdast(source: string, options: { features: { gfm: boolean; frontmatter: boolean } }): Root;
}

const loadSatteri = lazily<Satteri>('satteri');
let satteri: Satteri | 'missing' | undefined;

/** satteri's reading of a text. Nothing, on a platform where its binary does not load. */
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
