import type { PhrasingContent, Text } from 'mdast';
import type { EntityLinks } from './entity-links.ts';
import { tokensIn } from './grammar.ts';
import { lazily } from './lazy.ts';
import type { Run } from './prose.ts';
import { wordsOf } from './tree.ts';

const decoder = lazily<typeof import('micromark-util-decode-string')>('micromark-util-decode-string');

const SIGIL = /[#＃@^]/g;
const ESCAPE_OR_SIGIL = /\\[!-/:-@[-`{-~]|&#?\w{1,32};|[#＃@^]/g;

/** Turns the hashtags and mentions of a run into links. */
export function linkSigils({ nodes, source, link }: Run, links: EntityLinks): PhrasingContent[] {
  const liveness = livenessOfSigils(source);
  if (!liveness.includes(true) && !source.includes('@')) return nodes;

  links.line = nodes[0]?.position?.start.line ?? links.line;
  const remaining = liveness.values();
  const result: PhrasingContent[] = [];
  let caret: Text | undefined;

  for (const node of rejoinAddresses(link ? nodes.slice(0, -1) : nodes)) {
    const words = wordsOf(node);
    const live = new Set<number>();
    for (const { index } of words.matchAll(SIGIL)) {
      if (remaining.next().value) live.add(index);
    }
    for (const piece of node.type === 'text' ? splitText(words, live, links) : [node]) result.push(piece);
    const last = result.at(-1);
    caret = last?.type === 'text' && words.endsWith('^') && live.has(words.length - 1) ? last : undefined;
  }

  if (!link) return result;
  if (!caret || !/^\d+$/.test(link.url)) return [...result, link];
  caret.value = caret.value.slice(0, -1);
  return [...result, ...links.byIndex(link)];
}

/**
 * For each sigil that the source gives, in order: was it written as itself? Counting them needs no map from the text
 * back to the source, which indentation and the `>` of a quote would upset.
 */
function livenessOfSigils(source: string): boolean[] {
  return (source.match(ESCAPE_OR_SIGIL) ?? []).flatMap((written) => {
    if (written.length === 1) return [true];
    return (decoder().decodeString(written).match(SIGIL) ?? []).map(() => false);
  });
}

/** Takes back the e-mail link that GFM finds in `@user@host`, and makes one node of neighbouring texts. */
function rejoinAddresses(nodes: PhrasingContent[]): PhrasingContent[] {
  const joined: PhrasingContent[] = [];
  let followsAt = false;
  for (const node of nodes) {
    const last = joined.at(-1);
    const words = wordsOf(node);
    const isText = node.type === 'text' || (followsAt && node.type === 'link' && node.url.startsWith('mailto:'));
    if (!isText) joined.push(node);
    else if (last?.type === 'text') last.value += words;
    else joined.push({ type: 'text', value: words });
    followsAt = words.endsWith('@');
  }
  return joined;
}

function* splitText(text: string, live: Set<number>, links: EntityLinks): Generator<PhrasingContent> {
  let done = 0;
  for (const token of tokensIn(text)) {
    const link = live.has(token.start) && links.byToken(token);
    if (!link) continue;
    if (token.start > done) yield { type: 'text', value: text.slice(done, token.start) };
    yield link;
    done = token.start + wordsOf(link).length;
  }
  if (done < text.length) yield { type: 'text', value: text.slice(done) };
}
