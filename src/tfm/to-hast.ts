import type { Root } from 'hast';
import type { List, ListItem, Root as MdastRoot, Table, TableRow } from 'mdast';
import remarkRehype, { defaultHandlers, type Options } from 'remark-rehype';
import type { VFile } from 'vfile';
import { eachNode } from './tree.ts';

type Handlers = NonNullable<Options['handlers']>;

/** The declarations allow no handler to give a root, though the default one does. */
const rootAsContent = defaultHandlers.root as NonNullable<Handlers['root']>;

const EMPTY: MdastRoot = { type: 'root', children: [] };

/** remark-rehype, kept from the three places where it looks at all of a node's siblings for each of them. */
export function remarkToHast(): (tree: MdastRoot, file: VFile) => Root {
  return (tree, file) => {
    const handlers = { root: rootHandler(tree), listItem: listItemHandler(), tableRow };
    return remarkRehype({ allowDangerousHtml: true, clobberPrefix: '', handlers })(EMPTY, file) as Root;
  };
}

/** The search for definitions is one such place, so it is given an empty tree, and they are gathered here. */
function rootHandler(tree: MdastRoot): Handlers['root'] {
  return (state, root: MdastRoot) => {
    if (root !== EMPTY) return rootAsContent(state, root, undefined);
    eachNode(tree, (node) => {
      if (node.type !== 'definition' && node.type !== 'footnoteDefinition') return;
      const byId: Map<string, unknown> = node.type === 'definition' ? state.definitionById : state.footnoteById;
      const id = node.identifier.toUpperCase();
      if (!byId.has(id)) byId.set(id, node);
    });
    return rootAsContent(state, tree, undefined);
  };
}

function listItemHandler(): Handlers['listItem'] {
  const summaries = new Map<List, List>();
  return (state, item: ListItem, list) => {
    if (list?.type !== 'list') return defaultHandlers.listItem(state, item, list);
    const summary = summaries.get(list) ?? { type: 'list', spread: isLoose(list), children: [] };
    summaries.set(list, summary);
    return defaultHandlers.listItem(state, item, summary);
  };
}

function isLoose(list: List): boolean {
  return list.spread || list.children.some((item) => item.spread ?? item.children.length > 1);
}

const tableRow: Handlers['tableRow'] = (state, row: TableRow, table) => {
  const head: Table | undefined =
    table?.type === 'table' ? { ...table, children: table.children.slice(0, 1) } : undefined;
  return defaultHandlers.tableRow(state, row, head ?? table);
};
