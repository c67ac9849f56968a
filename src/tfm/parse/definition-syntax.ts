import type { BlockContent, DefinitionContent, Nodes, Paragraph, Parent, RootContent } from 'mdast';
import type { Code, Construct, Effects, State } from 'micromark-util-types';
import type { Processor } from 'unified';

// Parses the descriptions of a definition list. Each starts with `: ` and holds blocks, as a list item does. Only the
// reference parser has this syntax. markdown/definition-lists.ts joins the descriptions with their terms.

export interface DefinitionDescription extends Parent {
  type: 'definitionDescription';
  children: (BlockContent | DefinitionContent)[];
}

declare module 'mdast' {
  interface BlockContentMap {
    definitionDescription: DefinitionDescription;
  }
  interface RootContentMap {
    definitionDescription: DefinitionDescription;
  }
}

declare module 'micromark-util-types' {
  interface TokenTypeMap {
    definitionDescription: 'definitionDescription';
    definitionDescriptionPrefix: 'definitionDescriptionPrefix';
  }
}

/** Matches the source of a block in which a line could start a description. */
export const POSSIBLE_DESCRIPTION = /(?:^|\n)[ \t>]*:[ \t]/;

const COLON = 58;
const SPACE = 32;
/** micromark's codes for a tab and for each further column that it fills. Those of line endings are lower. */
const TAB = -2;
const TAB_FILLER = -1;
const MAX_SPACES_AFTER_COLON = 3;

const isSpace = (code: Code): boolean => code === SPACE || code === TAB || code === TAB_FILLER;
const isLineEnd = (code: Code): boolean => code === null || code < TAB;

/** Consumes up to `max` columns of white space, and passes their number to `next`. */
function readSpaces(effects: Effects, max: number, next: (columns: number, code: Code) => State | undefined): State {
  let columns = 0;
  return function read(code) {
    if (columns === max || !isSpace(code)) return next(columns, code);
    effects.consume(code);
    columns += 1;
    return read;
  };
}

const description: Construct = {
  name: 'definitionDescription',
  tokenize(effects, ok, nok) {
    const previous = this.events.at(-1)?.[1];
    const indent = previous?.type === 'linePrefix' ? this.sliceSerialize(previous, true).length : 0;
    return (colon) => {
      effects.enter('definitionDescription', { _container: true });
      effects.enter('definitionDescriptionPrefix');
      effects.consume(colon);
      return readSpaces(effects, MAX_SPACES_AFTER_COLON, (columns, code) => {
        if (columns === 0 || isLineEnd(code) || !this.containerState) return nok(code);
        // `size` is the column at which the content starts, to which later lines must be indented.
        this.containerState.size = indent + ':'.length + columns;
        effects.exit('definitionDescriptionPrefix');
        return ok(code);
      });
    };
  },
  continuation: {
    tokenize(effects, ok, nok) {
      const size = this.containerState?.size ?? 0;
      return (first) => {
        if (!isSpace(first)) return isLineEnd(first) ? ok(first) : nok(first);
        effects.enter('listItemIndent');
        return readSpaces(effects, size, (columns, code) => {
          effects.exit('listItemIndent');
          return columns === size || isLineEnd(code) ? ok(code) : nok(code);
        })(first);
      };
    },
  },
  exit(effects) {
    effects.exit('definitionDescription');
  },
};

/** Returns the blocks of a description with its colon put back as text. */
function restoreColon({ children, position }: DefinitionDescription): RootContent[] {
  const [first, ...others] = children;
  if (first?.type !== 'paragraph') {
    return [{ type: 'paragraph', children: [{ type: 'text', value: ':' }] }, ...children];
  }
  const paragraph: Paragraph = { ...first, children: [{ type: 'text', value: ': ' }, ...first.children] };
  if (position && first.position) paragraph.position = { start: position.start, end: first.position.end };
  return [paragraph, ...others];
}

/** Turns each description that follows neither a paragraph nor another description back into ordinary blocks. */
function unwrapDescriptionsWithoutTerm(node: Nodes): undefined {
  if (!('children' in node) || node.type === 'paragraph') return;
  let hasTerm = false;
  node.children = (node.children as RootContent[]).flatMap((child) => {
    unwrapDescriptionsWithoutTerm(child);
    if (child.type === 'definitionDescription') return hasTerm ? [child] : restoreColon(child);
    hasTerm = child.type === 'paragraph';
    return [child];
  });
}

/** A remark plugin that parses descriptions into `definitionDescription` nodes. */
export function remarkDefinitionSyntax(this: Processor): undefined {
  const data = this.data();
  // In micromark's terms, `document` is the syntax of blocks that hold other blocks.
  data.micromarkExtensions = [...(data.micromarkExtensions ?? []), { document: { [COLON]: description } }];
  data.fromMarkdownExtensions = [
    ...(data.fromMarkdownExtensions ?? []),
    {
      enter: {
        definitionDescription(token) {
          this.enter({ type: 'definitionDescription', children: [] }, token);
        },
      },
      exit: {
        definitionDescription(token) {
          this.exit(token);
        },
      },
      transforms: [unwrapDescriptionsWithoutTerm],
    },
  ];
}
