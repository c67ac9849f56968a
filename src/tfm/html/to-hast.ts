import type { Root } from 'hast';
import type { List, ListItem, Root as MdastRoot, Table, TableRow } from 'mdast';
import remarkRehype, { defaultHandlers, type Options } from 'remark-rehype';
import type { VFile } from 'vfile';
import { visitNodes } from '../tree.ts';
import { convertCodeBlock } from './code-blocks.ts';

type Handlers = NonNullable<Options['handlers']>;

/** The default root handler. The cast is needed because the types do not allow a handler to return a root. */
const defaultRootHandler = defaultHandlers.root as NonNullable<Handlers['root']>;

/** Given to remark-rehype in place of the real tree. The root handler recognizes it, and converts the real tree. */
const EMPTY_TREE: MdastRoot = { type: 'root', children: [] };

/**
 * A unified plugin that converts a Markdown tree (mdast) to an HTML tree (hast), like remark-rehype but in linear time.
 * remark-rehype scans all of a node's siblings for each node in three places: in its search for definitions, for list
 * items and for table rows. The three handlers below avoid those scans. Code blocks have a handler of their own too.
 */
export function remarkToHast(): (tree: MdastRoot, file: VFile) => Root {
  return (tree, file) => {
    const handlers = {
      root: createRootHandler(tree),
      listItem: createListItemHandler(),
      tableRow: handleTableRow,
      shortcodeBlock: handleShortcodeBlock,
      code: convertCodeBlock,
    };
    // The empty `clobberPrefix` keeps `user-content-` off the ids of footnotes.
    return remarkRehype({ allowDangerousHtml: true, clobberPrefix: '', handlers })(EMPTY_TREE, file) as Root;
  };
}

/**
 * Returns a handler that collects the definitions of `tree` and then converts it. remark-rehype itself is given an
 * empty tree, so that its own quadratic search for definitions has nothing to walk.
 */
function createRootHandler(tree: MdastRoot): Handlers['root'] {
  return (state, root: MdastRoot) => {
    // A root that a plugin has nested in the tree is converted as usual.
    if (root !== EMPTY_TREE) return defaultRootHandler(state, root, undefined);
    visitNodes(tree, (node) => {
      if (node.type !== 'definition' && node.type !== 'footnoteDefinition') return;
      const byId: Map<string, unknown> = node.type === 'definition' ? state.definitionById : state.footnoteById;
      const id = node.identifier.toUpperCase();
      if (!byId.has(id)) byId.set(id, node);
    });
    return defaultRootHandler(state, tree, undefined);
  };
}

/**
 * Returns a handler that works out once per list whether the list is loose. The default handler would scan the list for
 * every item, so it is given a childless stub that carries the answer.
 */
function createListItemHandler(): Handlers['listItem'] {
  const stubLists = new Map<List, List>();
  return (state, item: ListItem, list) => {
    if (list?.type !== 'list') return defaultHandlers.listItem(state, item, list);
    const stubList = stubLists.get(list) ?? { type: 'list', spread: isLoose(list), children: [] };
    stubLists.set(list, stubList);
    return defaultHandlers.listItem(state, item, stubList);
  };
}

/** Returns true if a list's items are wrapped in paragraphs (a "loose" list: CommonMark 0.31.2, section 5.3). */
function isLoose(list: List): boolean {
  return list.spread || list.children.some((item) => item.spread ?? item.children.length > 1);
}

/** A block that a shortcode makes brings its own element, so only the node's children are converted. */
const handleShortcodeBlock: Handlers['shortcodeBlock'] = (state, node) => state.all(node);

/** The default handler searches the table to see if a row is the header, so it gets a copy with only that row. */
const handleTableRow: Handlers['tableRow'] = (state, row: TableRow, table) => {
  const headerOnlyTable: Table | undefined =
    table?.type === 'table' ? { ...table, children: table.children.slice(0, 1) } : undefined;
  return defaultHandlers.tableRow(state, row, headerOnlyTable ?? table);
};
