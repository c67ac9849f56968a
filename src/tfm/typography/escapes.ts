import type { PhrasingContent } from 'mdast';
import { toTemporarySpanData } from '../html/temporary-spans.ts';
import { getNodeText } from '../tree.ts';

// Lets an author keep a character from the options `typography` and `emoji` with a backslash: `\"`, `\--`, `\:smile:`.

const CHARACTER = /["'.:-]/g;
/**
 * Matches such a character in the source, with its backslash or as a character reference. An escaped backslash is
 * matched only to be skipped.
 */
const WRITTEN_CHARACTER = /\\\\|\\?["'.:-]|&(?:quot|apos|#0*(?:34|39|45|46|58)|#x0*(?:2[27de]|3a));/gi;

/**
 * Wraps each escaped character among `nodes` in a span that the typography leaves alone. The tree has escapes decoded,
 * so its characters are matched by their order with those of `source`.
 */
export function markEscapedCharacters(nodes: PhrasingContent[], source: string): PhrasingContent[] {
  if (!/\\["'.:-]/.test(source)) return nodes;
  const spellings = (source.match(WRITTEN_CHARACTER) ?? []).filter((written) => written !== '\\\\').values();
  return nodes.flatMap((node): PhrasingContent[] => {
    const text = getNodeText(node);
    const escaped = [...text.matchAll(CHARACTER)].filter(() => spellings.next().value?.startsWith('\\'));
    if (node.type !== 'text' || escaped.length === 0) return [node];
    const pieces: PhrasingContent[] = [];
    let consumed = 0;
    for (const { 0: value, index } of escaped) {
      pieces.push({ type: 'text', value: text.slice(consumed, index) });
      pieces.push({ type: 'text', value, data: toTemporarySpanData({ dataTfmEscaped: '' }) });
      consumed = index + 1;
    }
    return [...pieces, { type: 'text', value: text.slice(consumed) }];
  });
}
