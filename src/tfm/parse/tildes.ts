import type { Nodes } from 'mdast';
import type { Construct, State } from 'micromark-util-types';

// Keeps a single tilde inside a word from striking text out. It marks a range there (`3~5`), or a subscript (`H~2~O`).

/** Matches the last character of a word or an amount. A single tilde after it opens no strikethrough. */
const WORD_END = /[\p{L}\p{M}\p{N}\p{Pe}%‰°℃℉％]/u;
/**
 * Matches the first character of a word or a number. A single tilde before it closes no strikethrough. Chinese,
 * Japanese and Korean letters are left out, because they follow a struck word without a space.
 */
const WORD_START = /(?![\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}])[\p{L}\p{N}]/u;

/** Wraps a micromark syntax of strikethrough so that a single tilde counts only at the edge of a word. */
export function excludeRanges(construct: Construct): Construct {
  return {
    ...construct,
    tokenize(effects, ok, nok) {
      const followsWord = WORD_END.test(String.fromCharCode(Math.max(this.previous ?? 0, 0)));
      const restrict: State = (next) => {
        const tildes = this.events.at(-1)?.[1];
        if (tildes && tildes.end.offset - tildes.start.offset === 1) {
          // The wrapped tokenizer sets `_open` and `_close` if the tilde can start or end a strikethrough.
          if (followsWord) tildes._open = false;
          if (WORD_START.test(String.fromCharCode(Math.max(next ?? 0, 0)))) tildes._close = false;
        }
        return ok(next);
      };
      return construct.tokenize.call(this, effects, restrict, nok);
    },
  };
}

/** Returns true if a tree that was parsed without `excludeRanges` may have paired tildes that it would leave as text. */
export function hasStruckRange(node: Nodes, source: string): boolean {
  const { offset: start = 0 } = node.position?.start ?? {};
  const { offset: end = 0 } = node.position?.end ?? {};
  // An image's description is plain text in the tree, so its lost tildes show only in the source.
  if ('alt' in node) return /~[^~]+~/.test(source.slice(start, end));
  if (node.type === 'delete' && source[start + 1] !== '~') {
    if (WORD_END.test(source.charAt(start - 1)) || WORD_START.test(source.charAt(end))) return true;
  }
  return 'children' in node && node.children.some((child) => hasStruckRange(child, source));
}
