// Separates a post from the old theme around it. The new site's text shows where a post is, and a sample of pages shows
// which element the theme puts posts in and what it repeats on every page.

import { listAncestors, type PageElement, type PagePicture, type ParsedPage, type TextBlock } from './html-page.ts';

const CONTAINER_ELEMENT = /^(article|body|div|main|section)$/;
/** The share of the recognized text that an element must hold to count as the post's container. */
const CONTAINER_SHARE = 0.85;
/** Old text is recognized in the new text by its shingles, which are runs of this many characters. */
const SHINGLE_LENGTH = 8;
/** The number of sampled pages on which something must occur to count as the theme's, unless there are fewer. */
const MIN_REPEATS = 3;
/** The share of the sampled pages on which something must occur to count as the theme's. */
const REPEAT_SHARE = 0.4;

export class OldTheme {
  #pageCount = 0;
  /** On how many pages each signature was that of the post's container. */
  readonly #containerCounts = new Map<string, number>();
  /** On how many pages each text, picture and block signature occurred without being part of the new text. */
  readonly #repeatCounts = new Map<string, number>();
  /** The signatures of the blocks that held a post's own text. */
  readonly #contentSignatures = new Set<string>();

  /** Learns from one old page and the text that the new site has at its address. */
  learn(oldPage: ParsedPage, newText: ParsedPage): void {
    this.#pageCount++;
    const weights = weighBlocks(oldPage, newText);
    const [container] = listContainers(weights);
    if (container) increment(this.#containerCounts, container.signature);
    const features = new Set(oldPage.pictures.map(({ src }) => src));
    for (const block of oldPage.blocks) {
      if (weights.has(block)) this.#contentSignatures.add(block.element.signature);
      else features.add(maskNumbers(block.key)).add(block.element.signature);
    }
    for (const feature of features) increment(this.#repeatCounts, feature);
  }

  /** Returns a test for whether an element of the page lies inside the post's container. */
  locatePost(oldPage: ParsedPage, newText: ParsedPage): (element: PageElement) => boolean {
    const candidates = listContainers(weighBlocks(oldPage, newText));
    // If no text is recognized, the post has lost all of it, and only the other pages can tell where it was.
    const elements =
      candidates.length > 0 ? candidates : oldPage.blocks.flatMap(({ element }) => listAncestors(element));
    // The element that held the post on most pages wins, and the innermost one in a tie.
    const countVotes = ({ signature }: PageElement): number => this.#containerCounts.get(signature) ?? 0;
    const [container] = [...new Set(elements)].sort((a, b) => countVotes(b) - countVotes(a));
    if (!container || (candidates.length === 0 && countVotes(container) === 0)) return () => true;
    return (element) => listAncestors(element).includes(container);
  }

  /** Returns whether the theme wrote a block: its text repeats, or its kind of element repeats and never holds a post. */
  ownsBlock({ key, element }: TextBlock): boolean {
    if (this.#repeats(maskNumbers(key))) return true;
    return this.#repeats(element.signature) && !this.#contentSignatures.has(element.signature) && !isCaption(element);
  }

  ownsPicture({ src }: Pick<PagePicture, 'src'>): boolean {
    return this.#repeats(src);
  }

  #repeats(feature: string): boolean {
    const threshold = Math.max(Math.min(MIN_REPEATS, this.#pageCount), this.#pageCount * REPEAT_SHARE, 2);
    return (this.#repeatCounts.get(feature) ?? 0) >= threshold;
  }
}

/** A caption is the author's, even if every post has lost its captions. */
function isCaption(element: PageElement): boolean {
  return listAncestors(element).some(({ name }) => name === 'figcaption');
}

function increment<Key>(counts: Map<Key, number>, key: Key, amount = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + amount);
}

/** Makes texts equal that differ only in their numbers, such as reading times. */
function maskNumbers(text: string): string {
  return text.replace(/\d+/g, '0');
}

/** Returns the old blocks that are mostly found in the new text, each with the number of characters found. */
function weighBlocks(oldPage: ParsedPage, newText: ParsedPage): Map<TextBlock, number> {
  const newKeys = new Set(newText.blocks.map(({ key }) => key));
  const newShingles = new Set<string>();
  for (const key of newKeys) {
    for (let start = 0; start < key.length; start++) newShingles.add(key.slice(start, start + SHINGLE_LENGTH));
  }
  const weights = new Map<TextBlock, number>();
  for (const block of oldPage.blocks) {
    const { key, isMostlyLinks } = block;
    // A table of contents repeats the post's headings as links, and may lie far from the post.
    if (isMostlyLinks) continue;
    let found = 0;
    for (let start = 0; start + SHINGLE_LENGTH <= key.length; start += SHINGLE_LENGTH) {
      if (newShingles.has(key.slice(start, start + SHINGLE_LENGTH))) found += SHINGLE_LENGTH;
    }
    if (newKeys.has(key)) weights.set(block, key.length);
    else if (found > key.length / 2) weights.set(block, found);
  }
  return weights;
}

/** Lists the elements that hold nearly all of the recognized text, innermost first. */
function listContainers(weights: Map<TextBlock, number>): PageElement[] {
  const totals = new Map<PageElement, number>();
  let total = 0;
  for (const [block, weight] of weights) {
    total += weight;
    for (const element of listAncestors(block.element)) increment(totals, element, weight);
  }
  return [...totals]
    .filter(([{ name }, weight]) => CONTAINER_ELEMENT.test(name) && weight >= total * CONTAINER_SHARE)
    .map(([element]) => element)
    .sort((a, b) => listAncestors(b).length - listAncestors(a).length);
}
