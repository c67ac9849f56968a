import type { Element, ElementContent, Root } from 'hast';
import type { Code } from 'mdast';
import { defaultHandlers, type Options } from 'remark-rehype';
import { getClassNames, visitElements } from '../tree.ts';
import { parseCodeInfo, parseRanges } from './code-info.ts';

// Gives a code block its file name, as a caption, and its marked lines. Both are plain HTML, so feed readers show them.

type Handler = NonNullable<NonNullable<Options['handlers']>['code']>;

/** Converts a code block to HTML. The numbers of its marked lines wait on the `<pre>` until the code is highlighted. */
export const convertCodeBlock: Handler = (state, node: Code) => {
  const written = [node.lang, node.meta].filter(Boolean).join(' ');
  if (/^[\w+#-]*$/.test(written) && !node.data) return defaultHandlers.code(state, node);
  const { language, fileName, markedRanges, id, classes } = parseCodeInfo(written);
  const startsWithOption = /^(?:\{|[\w-]+=)/.test(written) && !/^\{\w+[\s,}]/.test(written);
  const lang = language ?? (startsWithOption ? undefined : node.lang);
  // Attributes from a list belong on the `<pre>`, but kramdown's `{:.language-ruby}` names the code's language.
  const { hProperties = {}, ...data } = node.data ?? {};
  const pre = defaultHandlers.code(state, { ...node, lang, data });
  const code = pre.children[0] as Element;
  Object.assign(pre.properties, id && { id }, hProperties);
  const className = [...classes, ...getClassNames(pre)];
  if (className.length > 0) pre.properties.className = className;
  const languageClass = className.find((name) => name.startsWith('language-'));
  if (languageClass) code.properties.className ??= [languageClass];
  if (markedRanges.length > 0) pre.properties.dataTfmMarked = markedRanges.map((range) => range.join('-')).join();

  const name = fileName ?? hProperties.file ?? hProperties.filename;
  delete pre.properties.file;
  delete pre.properties.filename;
  if (!name) return pre;
  const nameCode = createElement('code', [{ type: 'text', value: String(name) }]);
  return createElement('figure', [createElement('figcaption', [nameCode]), pre], 'code-file');
};

/** Wraps each marked line of each code block in a `<mark>`. A number beyond the block's last line marks nothing. */
export function markCodeLines(tree: Root): void {
  visitElements(tree, ({ properties, children: [code] }) => {
    if (!properties.dataTfmMarked) return undefined;
    const ranges = parseRanges(String(properties.dataTfmMarked));
    delete properties.dataTfmMarked;
    if (code?.type !== 'element') return undefined;
    code.children = splitIntoLines(code.children).flatMap((line, index) => {
      const isMarked = line.length > 0 && ranges.some(([first, last]) => first <= index + 1 && index + 1 <= last);
      return isMarked ? [createElement('mark', line, 'marked-line')] : line;
    });
    return 'skip';
  });
}

/** Splits highlighted code after each newline. A token that spans lines, such as a comment, is repeated on each. */
function splitIntoLines(nodes: ElementContent[]): ElementContent[][] {
  const lines: ElementContent[][] = [[]];
  for (const node of nodes) {
    const parts: ElementContent[][] =
      node.type === 'element'
        ? splitIntoLines(node.children).map((children) => (children.length > 0 ? [{ ...node, children }] : []))
        : node.value.split('\n').map((text, index, all) => {
            const value = index < all.length - 1 ? `${text}\n` : text;
            return value ? [{ ...node, value }] : [];
          });
    for (const [index, part] of parts.entries()) {
      if (index > 0) lines.push([]);
      lines.at(-1)?.push(...part);
    }
  }
  return lines;
}

function createElement(tagName: string, children: ElementContent[], className?: string): Element {
  return { type: 'element', tagName, properties: className ? { className: [className] } : {}, children };
}
