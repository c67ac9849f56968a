// Compares the words of one post or page with those of the old page at its address.

import type { Loss } from './findings.ts';
import type { PageElement, ParsedPage, TextBlock } from './html-page.ts';
import type { OldTheme } from './old-theme.ts';
import {
  findPassages,
  formatPassage,
  isOnlyTypeset,
  isTypographic,
  type Passage,
  subtractBlocks,
  undoTypesetting,
} from './passages.ts';

/** Matches a short block that holds a year and does not end like a sentence, such as "Posted on 3 May 2020". */
const DATE_LINE = /^(?=.{0,60}$).*\b(19|20)\d\d\b(?!.*[.!?。．！？]$)/;
const TEMPLATE_TAG = /\{[{%]/;
/** A text with fewer letters than this, such as "Contents", may occur in the new text by chance. */
const MIN_DISTINCTIVE_LETTERS = 9;

/** One post or page on both sites. */
export interface PagePair {
  /** The site path on the old site. */
  path: string;
  oldPage: ParsedPage;
  /** Tells whether an element of the old page lies inside the post. */
  isInPost(element: PageElement): boolean;
  newPage: ParsedPage;
  /** The part of the new page that the author wrote. */
  newText: ParsedPage;
  /** Whether the page lists other posts, whose titles and excerpts are not its own words. */
  isList: boolean;
}

/** Returns at most two losses for a page: one for its words, and one for its typography. */
export function compareWords(pair: PagePair, theme: OldTheme): Loss[] {
  // Most generators leave the quotes in raw HTML straight, and Tentpost typesets them. That harms only code.
  const typesetCode = listTypesetCode(pair);
  const passages = listDifferences(pair, theme).filter((passage) => {
    const removed = removeSpaces(passage.removed);
    return !isOnlyTypeset(passage) || typesetCode.some((code) => code.includes(removed) || removed.includes(code));
  });
  const groups = Map.groupBy(passages, (passage): Loss['kind'] => (isTypographic(passage) ? 'typography' : 'words'));
  return Array.from(groups, ([kind, members]) => {
    // One example of typography is enough, because one setting causes all of them.
    const examples = kind === 'typography' ? members.slice(0, 1) : members;
    return { kind, path: pair.path, details: examples.flatMap(formatPassage) };
  });
}

/** Lists the old page's code that the new text has only with curly quotes or ellipses, which no longer runs if copied. */
function listTypesetCode({ oldPage, newText }: PagePair): string[] {
  const text = newText.blocks.map(({ key }) => key).join('');
  const typedText = undoTypesetting(text);
  return oldPage.code.map(removeSpaces).filter((code) => typedText.includes(code) && !text.includes(code));
}

/** Returns the passages that differ between the old post, without the theme's blocks, and the new text. */
function listDifferences({ oldPage, isInPost, newPage, newText, isList }: PagePair, theme: OldTheme): Passage[] {
  const postBlocks = oldPage.blocks.filter(({ element }) => isInPost(element));
  // A block that only moved, such as a title that is now above the text, is no difference.
  const newSurroundings = new Set(subtractBlocks(newPage.blocks, newText.blocks).map(({ key }) => toLetters(key)));
  const addedBlocks = subtractBlocks(newText.blocks, oldPage.blocks);
  const addedLetters = new Set(addedBlocks.map(({ key }) => toLetters(key)));
  const addedText = addedBlocks.map(({ key }) => toLetters(key)).join('');
  const newKeys = new Set(newText.blocks.map(({ key }) => key));

  // Dates and links to other posts are the theme's only before and after the author's text.
  const isInNewText = (block: TextBlock): boolean => newKeys.has(block.key) && !block.isMostlyLinks;
  const innerBlocks = new Set(
    postBlocks.slice(postBlocks.findIndex(isInNewText), postBlocks.findLastIndex(isInNewText)),
  );
  function isWrittenByTheme(block: TextBlock): boolean {
    const letters = toLetters(block.key);
    // A block that the new text has with other punctuation, or as a part of a longer block, is the author's.
    if (addedLetters.has(letters) && !newKeys.has(block.key)) return false;
    if (letters.length >= MIN_DISTINCTIVE_LETTERS && addedText.includes(letters) && !block.element.isThemePart)
      return false;
    if (block.element.isThemePart || theme.ownsBlock(block) || newSurroundings.has(letters)) return true;
    // A link that repeats a heading belongs to a table of contents.
    if (block.isMostlyLinks && newKeys.has(block.key)) return true;
    return !innerBlocks.has(block) && (block.isMostlyLinks || DATE_LINE.test(block.text));
  }

  const unmatched = new Set(subtractLikeBlocks(postBlocks, newText.blocks));
  const removedBlocks = postBlocks.filter((block) => unmatched.has(block) && !isWrittenByTheme(block));
  const passages = findPassages(removedBlocks, addedBlocks);
  return isList ? passages.filter(({ added }) => TEMPLATE_TAG.test(added)) : passages;
}

/**
 * Returns the old blocks that have no equal among the new ones. Links are paired with links first, so that a table of
 * contents does not stand in for a heading that was lost.
 */
function subtractLikeBlocks(oldBlocks: TextBlock[], newBlocks: TextBlock[]): TextBlock[] {
  const subtractByKind = (blocks: TextBlock[], others: TextBlock[]): TextBlock[] =>
    [false, true].flatMap((isLink) => {
      const isOfKind = ({ isMostlyLinks }: TextBlock): boolean => isMostlyLinks === isLink;
      return subtractBlocks(blocks.filter(isOfKind), others.filter(isOfKind));
    });
  return subtractBlocks(subtractByKind(oldBlocks, newBlocks), subtractByKind(newBlocks, oldBlocks));
}

function removeSpaces(text: string): string {
  return text.replace(/\s/g, '');
}

/** Removes all but letters and digits, unless nothing would be left. */
function toLetters(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, '') || text;
}
