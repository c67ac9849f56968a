import type { Root } from 'mdast';
import type { Construct, State } from 'micromark-util-types';
import type { Processor } from 'unified';
import { MAX_LIST_LENGTH, POSSIBLE_LIST, parseAttributeList } from '../attributes/attribute-list.ts';
import { visitNodes } from '../tree.ts';

// Makes the reference parser read an attribute list as plain text. Otherwise the `_` of `{:target="_blank"}` could
// open emphasis. The lists are found in that text and applied later, by src/tfm/attributes/.

const WHOLE_LIST = new RegExp(`^${POSSIBLE_LIST.source}$`, 'i');
const EACH_LIST = new RegExp(POSSIBLE_LIST, 'gi');
/** Matches what Markdown could read as markup inside a list. An underscore within a word is never markup. */
const MARKUP = /[\\`*~[\]<&@]|(?<![a-z\d])_|_(?![a-z\d])|:\/\/|www\./i;

const attributeList: Construct = {
  name: 'attributeList',
  tokenize(effects, ok, nok) {
    let written = '';
    const readCharacter: State = (code) => {
      // micromark gives line endings and tabs negative codes, and null at the end of the text.
      if (code === null || code < 0 || written.length > MAX_LIST_LENGTH) return nok(code);
      const character = String.fromCharCode(code);
      if (character === '{' && written.length === 1) return nok(code);
      written += character;
      effects.consume(code);
      if (character !== '}' || !WHOLE_LIST.test(written)) return readCharacter;
      effects.exit('data');
      return isListWithMarkup(written) ? ok : nok;
    };
    return (code) => {
      effects.enter('data');
      return readCharacter(code);
    };
  },
};

function isListWithMarkup(written: string): boolean {
  return MARKUP.test(written) && parseAttributeList(written) !== undefined;
}

export function remarkAttributeSyntax(this: Processor): void {
  const data = this.data();
  data.micromarkExtensions = [...(data.micromarkExtensions ?? []), { text: { ['{'.charCodeAt(0)]: attributeList } }];
}

/** Returns true if a text has an attribute list that a parser without this syntax might read as markup. */
export function hasListWithMarkup(tree: Root, source: string): boolean {
  let isFound = false;
  visitNodes(tree, ({ type, position }) => {
    if (isFound || (type !== 'paragraph' && type !== 'heading' && type !== 'tableCell')) return;
    const blockSource = source.slice(position?.start.offset, position?.end.offset);
    isFound = blockSource.matchAll(EACH_LIST).some(([written]) => isListWithMarkup(written));
  });
  return isFound;
}
