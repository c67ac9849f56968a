import type { Nodes, PhrasingContent } from 'mdast';
import type { Code, Construct, State } from 'micromark-util-types';

// Ends a bare URL before full-width punctuation. GitHub Flavored Markdown ends one only at white space, which Chinese
// and Japanese do not put between sentences.

declare module 'micromark-util-types' {
  /** The tokens from which remark-gfm builds a bare link. */
  interface TokenTypeMap {
    literalAutolink: 'literalAutolink';
    literalAutolinkHttp: 'literalAutolinkHttp';
    literalAutolinkWww: 'literalAutolinkWww';
  }
}

/**
 * Matches the full-width stops, commas, brackets and quotes, and the curly quotes, dash and ellipsis that go with them.
 * Marks that are part of a word, such as `・`, `々` and `〜`, are left out because real URLs have them.
 */
export const URL_TERMINATOR = /[—‘“”‥…、。〈-】〔-〛〝-〟︐-︙︰-﹞！＂＇（），．：；＜＞？［］｛｜｝｟-､]/;
/** Matches a URL that has a host after its prefix, which `https://。` does not. */
const URL_START = /^(?:https?:\/\/|www\.)[\p{L}\p{N}]/iu;
/** Matches the start of a URL and the rest of it, up to white space or a terminator. */
const URL_IN_TEXT = new RegExp(String.raw`(?:https?://|www\.)(?:(?!${URL_TERMINATOR.source})\S)*`, 'gi');
/** The marks that a bare URL does not end in (GFM 0.29, section 6.9). A `)` counts only if it closes nothing. */
const TRAILING_MARKS = new Set('!"\'*,.:;?]_~');

function isTerminator(code: Code): boolean {
  return code !== null && code > 0x7f && URL_TERMINATOR.test(String.fromCharCode(code));
}

function trimTrailingMarks(url: string): string {
  let unmatchedParentheses = url.split(')').length - url.split('(').length;
  let end = url.length;
  while (TRAILING_MARKS.has(url.charAt(end - 1)) || (url[end - 1] === ')' && unmatchedParentheses-- > 0)) end -= 1;
  return url.slice(0, end);
}

/** Wraps remark-gfm's tokenizer of bare URLs so that it stops at a terminator. `type` is the token to emit. */
export function endUrlAtTerminator(
  construct: Construct,
  type: 'literalAutolinkHttp' | 'literalAutolinkWww',
): Construct {
  return {
    ...construct,
    tokenize(effects, ok, nok) {
      const start = this.now();
      let end = start.offset;

      // The URL is read twice. `measure` looks ahead with the wrapped tokenizer, cut short at a terminator, to find
      // `end`. Then `enterLink` and `consumeUrl` consume the text up to there.
      const measure: Construct['tokenize'] = (_effects, found, notFound) => {
        let isDone = false;
        const recordEndThen =
          (next: State, length?: number): State =>
          (code) => {
            isDone = true;
            end = length === undefined ? this.now().offset : start.offset + length;
            return next(code);
          };
        const stopAtTerminator =
          (state: State): State =>
          (code) => {
            if (isTerminator(code)) {
              const url = trimTrailingMarks(this.sliceSerialize({ start, end: this.now() }));
              return recordEndThen(URL_START.test(url) ? found : notFound, url.length)(code);
            }
            const next = state(code);
            return isDone || !next ? next : stopAtTerminator(next);
          };
        return stopAtTerminator(construct.tokenize.call(this, effects, recordEndThen(found), recordEndThen(notFound)));
      };

      const consumeUrl: State = (code) => {
        if (this.now().offset < end) {
          effects.consume(code);
          return consumeUrl;
        }
        effects.exit(type);
        effects.exit('literalAutolink');
        return ok(code);
      };
      const enterLink: State = (code) => {
        effects.enter('literalAutolink');
        effects.enter(type);
        return consumeUrl(code);
      };
      return effects.check({ tokenize: measure, partial: true }, enterLink, nok);
    },
  };
}

/**
 * Splits each text node where a terminator follows a URL. remark-gfm finds some bare URLs only after parsing, in the
 * text nodes. Such a link cannot run past its text node, so splitting the node ends the link.
 */
export function splitTextAfterUrls(node: Nodes): undefined {
  if (!('children' in node) || node.type === 'link' || node.type === 'linkReference') return;
  for (const child of node.children) splitTextAfterUrls(child);
  node.children = (node.children as PhrasingContent[]).flatMap((child): PhrasingContent[] => {
    if (child.type !== 'text' || !URL_TERMINATOR.test(child.value)) return [child];
    const { value } = child;
    const urlEnds = [...value.matchAll(URL_IN_TEXT)].map(({ 0: url, index }) => index + url.length);
    const cuts = urlEnds.filter((end) => URL_TERMINATOR.test(value.charAt(end)));
    if (cuts.length === 0) return [child];
    return [0, ...cuts].map((start, index) => ({ type: 'text', value: value.slice(start, cuts[index]) }));
  });
}
