import type { PhrasingContent, Text } from 'mdast';
import { lazyRequire } from '../lazy-require.ts';
import { getNodeText } from '../tree.ts';
import type { EntityLinkBuilder } from './entity-links.ts';
import type { TextRun } from './text-runs.ts';
import { findEntityTokens } from './tokens.ts';

const loadDecoder = lazyRequire<typeof import('micromark-util-decode-string')>('micromark-util-decode-string');

/** Matches a sigil: a character that starts a hashtag (`#`, `＃`) or a mention (`@name`, `^[name](0)`). */
const SIGIL = /[#＃@^]/g;
/** Matches a backslash escape, a character reference such as `&#35;`, or a literal sigil. */
const ESCAPE_OR_SIGIL = /\\[!-/:-@[-`{-~]|&#?\w{1,32};|[#＃@^]/g;

/**
 * Returns the nodes of a run of text, with its hashtags and mentions turned into links. Only a literal sigil starts
 * one, so an author can write `\#` or `\@` to prevent a link.
 */
export function linkifyEntities({ nodes, source, link }: TextRun, links: EntityLinkBuilder): PhrasingContent[] {
  const literalFlags = classifySigils(source);
  if (!literalFlags.includes(true) && !source.includes('@')) return nodes;

  links.line = nodes[0]?.position?.start.line ?? links.line;
  const remainingFlags = literalFlags.values();
  const result: PhrasingContent[] = [];
  // The text node that ends in a literal `^`, if the run so far ends with one.
  let caretNode: Text | undefined;

  // `link`, a Markdown link that directly follows the text, is also the last of `nodes`.
  const nodesBeforeLink = link ? nodes.slice(0, -1) : nodes;
  for (const node of rejoinAddresses(nodesBeforeLink)) {
    const text = getNodeText(node);
    const literalOffsets = new Set<number>();
    for (const { index } of text.matchAll(SIGIL)) {
      const isLiteral = remainingFlags.next().value;
      if (isLiteral) literalOffsets.add(index);
    }
    const pieces = node.type === 'text' ? linkifyText(text, literalOffsets, links) : [node];
    for (const piece of pieces) result.push(piece);
    const last = result.at(-1);
    const endsInLiteralCaret = text.endsWith('^') && literalOffsets.has(text.length - 1);
    caretNode = last?.type === 'text' && endsInLiteralCaret ? last : undefined;
  }

  if (!link) return result;
  // A caret followed by a link to a number is a Tent mention, `^[name](0)`.
  if (!caretNode || !/^\d+$/.test(link.url)) return [...result, link];
  caretNode.value = caretNode.value.slice(0, -'^'.length);
  return [...result, ...links.linkIndexedMention(link)];
}

/**
 * Returns a flag for each sigil in the decoded text, in order: true if the source has it literally, and false if it was
 * escaped. Matching sigils by their order avoids mapping text offsets back to source offsets, which indentation and the
 * `>` of a quote would shift.
 */
function classifySigils(source: string): boolean[] {
  return (source.match(ESCAPE_OR_SIGIL) ?? []).flatMap((match) => {
    const isLiteralSigil = match.length === 1;
    if (isLiteralSigil) return [true];
    // An escape gets a flag only if it stands for a sigil.
    const escapedSigils = loadDecoder().decodeString(match).match(SIGIL) ?? [];
    return escapedSigils.map(() => false);
  });
}

/** Turns the e-mail link that the parser finds in `@user@host` back into text, and merges adjacent text nodes. */
function rejoinAddresses(nodes: PhrasingContent[]): PhrasingContent[] {
  const joined: PhrasingContent[] = [];
  let followsAt = false;
  for (const node of nodes) {
    const last = joined.at(-1);
    const text = getNodeText(node);
    const isText = node.type === 'text' || (followsAt && node.type === 'link' && node.url.startsWith('mailto:'));
    if (!isText) joined.push(node);
    else if (last?.type === 'text') last.value += text;
    else joined.push({ type: 'text', value: text });
    followsAt = text.endsWith('@');
  }
  return joined;
}

/** Splits a text into text nodes and links. Only a token that starts at one of `literalOffsets` is linked. */
function* linkifyText(text: string, literalOffsets: Set<number>, links: EntityLinkBuilder): Generator<PhrasingContent> {
  let consumed = 0;
  for (const token of findEntityTokens(text)) {
    const link = literalOffsets.has(token.start) && links.linkToken(token);
    if (!link) continue;
    if (token.start > consumed) yield { type: 'text', value: text.slice(consumed, token.start) };
    yield link;
    consumed = token.start + getNodeText(link).length;
  }
  if (consumed < text.length) yield { type: 'text', value: text.slice(consumed) };
}
