import type { PhrasingContent, Text } from 'mdast';
import type { EntityLinks } from './entity-links.ts';
import { tokensIn } from './grammar.ts';
import { lazily } from './lazy.ts';
import type { Run } from './prose.ts';
import { wordsOf } from './tree.ts';

const decoder = lazily<typeof import('micromark-util-decode-string')>('micromark-util-decode-string');

/** Matches a sigil: a character that starts a hashtag (`#`, `＃`) or a mention (`@name`, `^[name](0)`). */
const SIGIL = /[#＃@^]/g;
/** Matches a backslash escape, a character reference such as `&#35;`, or a literal sigil. */
const ESCAPE_OR_SIGIL = /\\[!-/:-@[-`{-~]|&#?\w{1,32};|[#＃@^]/g;

/**
 * Returns the nodes of a run of text, with its hashtags and mentions turned into links. Only a literal sigil starts
 * one, so an author can write `\#` or `\@` to prevent a link.
 */
export function linkSigils({ nodes, source, link }: Run, links: EntityLinks): PhrasingContent[] {
  const liveness = livenessOfSigils(source);
  if (!liveness.includes(true) && !source.includes('@')) return nodes;

  links.line = nodes[0]?.position?.start.line ?? links.line;
  const remaining = liveness.values();
  const result: PhrasingContent[] = [];
  // The text node that ends in a literal `^`, if the run so far ends with one.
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
  // A caret followed by a link to a number is a Tent mention, `^[name](0)`.
  if (!caret || !/^\d+$/.test(link.url)) return [...result, link];
  caret.value = caret.value.slice(0, -1);
  return [...result, ...links.byIndex(link)];
}

/**
 * Returns a flag for each sigil in the decoded text, in order: true if the source has it literally, and false if it was
 * escaped. Matching sigils by their order avoids mapping text offsets back to source offsets, which indentation and the
 * `>` of a quote would shift.
 */
function livenessOfSigils(source: string): boolean[] {
  return (source.match(ESCAPE_OR_SIGIL) ?? []).flatMap((written) => {
    if (written.length === 1) return [true];
    return (decoder().decodeString(written).match(SIGIL) ?? []).map(() => false);
  });
}

/** Turns the e-mail link that the parser finds in `@user@host` back into text, and merges adjacent text nodes. */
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

/** Splits a text into text nodes and links. Only a token that starts at one of `literalOffsets` is linked. */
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
