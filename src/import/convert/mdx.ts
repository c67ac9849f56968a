import type { Nodes } from 'mdast';
import { type Problems, UserError } from '../../model/problem.ts';
import { lazyRequire } from '../../tfm/lazy-require.ts';
import { foldExpression } from '../script/fold.ts';
import type { OldSiteScripts } from '../script/modules.ts';
import { tryParseExpression } from '../script/syntax-tree.ts';
import { isPrimitive, UNKNOWN } from '../script/values.ts';
import { renderCodeBlock, renderEmbed, type TemplateTagArguments } from './embeds.ts';
import { formatOpeningTag, PICTURE_COMPONENT, toAttributeText, VOID_ELEMENT } from './jsx-elements.ts';
import { formatShortcodeTag } from './shortcode-stubs.ts';
import type { TemplateTagContext } from './template-syntax.ts';

// Converts MDX (https://mdxjs.com/docs/what-is-mdx/) to Markdown. Imports and comments go, constants are written out,
// pictures and videos become Markdown or HTML, and every other component becomes a shortcode. The rest stays as typed.

/** The fields of the parser's nodes that are read here. */
interface MdxNode extends Pick<Nodes, 'position'> {
  type: string;
  name?: string | null;
  value?: string;
  children?: MdxNode[];
  attributes?: { name?: string; value?: string | { value: string } | null }[];
}

// The package's own types are not imported, because they would add MDX's nodes to every syntax tree of the build.
const loadSatteri = lazyRequire<{ mdxToMdast(source: string, options: object): MdxNode }>('satteri');

/** Matches the inside of braces that hold nothing but JavaScript comments and white space. */
const ONLY_COMMENTS = /^\s*(\/\*([^*]|\*(?!\/))*\*\/\s*|\/\/.*\n\s*)*$/;
/** Matches the operators and the method with which an expression chooses what to show. */
const CONDITION = /&&|\|\||\?[^.]|\.filter\(/;
const REWRITE_FIX = 'In the imported file, write it as Markdown or HTML.';

export function convertMdx(
  { document, useShortcode, withhold }: TemplateTagContext,
  scripts: OldSiteScripts,
  problems: Problems,
): string {
  const { body, path, file, bodyOffset } = document;
  const root = parseMdx(body);
  // `mdxjsEsm` nodes are the file's `import` and `export` statements, which define what its expressions can read.
  const code = (root.children ?? []).filter(({ type }) => type === 'mdxjsEsm').map(({ value }) => value);
  const { scope, program } = scripts.load(path, code.join('\n'));
  scope.define('frontmatter', Object.fromEntries(document.keys.map((key) => [key, document.data[key.toLowerCase()]])));
  const imports = program.body.filter((node) => node.type === 'ImportDeclaration');

  /** Works out an expression's value without running it. The result is `UNKNOWN` unless it is a constant. */
  const fold = (expression: string): unknown => {
    const tree = tryParseExpression(expression);
    return tree ? foldExpression(tree, scope) : UNKNOWN;
  };
  const locate = (node: MdxNode) => ({ file, line: bodyOffset + (node.position?.start.line ?? 1) });
  const warn = (node: MdxNode, cause: string): void => problems.warn(locate(node), cause, REWRITE_FIX);

  /** Returns the text between two offsets, with the nodes in it converted. */
  function convertRange(nodes: MdxNode[], start: number, end: number): string {
    let text = '';
    let offset = start;
    for (const node of nodes) {
      text += body.slice(offset, startOf(node)) + convertNode(node);
      offset = endOf(node);
    }
    return text + body.slice(offset, end);
  }

  function convertNode(node: MdxNode): string {
    const { type, value = '', children = [] } = node;
    if (type === 'mdxjsEsm') return '';
    if (type.startsWith('mdxJsx')) return convertElement(node);
    if (!type.endsWith('Expression')) return convertRange(children, startOf(node), endOf(node));
    const folded = ONLY_COMMENTS.test(value) ? '' : fold(value);
    if (typeof folded === 'boolean') return '';
    // JSX prints nothing for a boolean, which is what a condition such as `{isShown && 'text'}` may give.
    if (typeof folded === 'boolean') return '';
    if (isPrimitive(folded)) return String(folded ?? '').replace(/[\\<*_`[]/g, '\\$&');
    if (CONDITION.test(value)) {
      withhold();
      const cause = 'A condition in braces cannot be worked out without running it, so this is a draft.';
      problems.warn(locate(node), cause, 'Delete what the old page did not show, then remove `draft`.');
    } else warn(node, 'An expression in braces cannot be worked out without running it, and will show as text.');
    return `{${value}}`;
  }

  function readAttributes(node: MdxNode): TemplateTagArguments {
    const pairs = (node.attributes ?? []).flatMap(({ name, value }) => {
      const folded = typeof value === 'object' && value ? fold(value.value) : (value ?? true);
      const text = name && toAttributeText(name, folded);
      if (text === undefined && (!name || !isPrimitive(folded)))
        warn(node, `An attribute of <${node.name}> is code, so it is left out.`);
      return name ? [[name, text]] : [];
    });
    return Object.fromEntries(pairs);
  }

  function convertElement(node: MdxNode): string {
    const name = node.name ?? 'Fragment';
    const attributes = readAttributes(node);
    const [first, last] = [node.children?.[0], node.children?.at(-1)];
    const isBlock = node.type === 'mdxJsxFlowElement';
    const indent = (child: MdxNode): string =>
      /^[ \t>]*/.exec(body.slice(body.lastIndexOf('\n', startOf(child) - 1) + 1, startOf(child)))?.[0] ?? '';
    // MDX has no indented code, so the text within an element is often indented. In Markdown it must not be.
    const inner =
      first && last
        ? convertRange(node.children ?? [], startOf(first), endOf(last)).replaceAll(
            `\n${indent(first)}`,
            `\n${indent(node)}`,
          )
        : '';
    const lineBreak = `\n${indent(node)}`;
    const spansLines = isBlock && first?.position?.start.line !== node.position?.start.line;

    if (name === 'Fragment') return inner;
    if (/^[a-z][\w-]*$/.test(name)) {
      // Markdown is read within HTML only between blank lines.
      const hasMarkdown = node.children?.some((child) => !isHtmlOnly(child));
      const gap = spansLines && inner ? lineBreak.repeat(hasMarkdown ? 2 : 1) : '';
      if (name === 'style' || name === 'script')
        return `${formatOpeningTag(name, attributes)}${first?.type.endsWith('Expression') ? String(toAttributeText('', fold(first.value ?? '')) ?? '') : inner}</${name}>`;
      return formatOpeningTag(name, attributes) + (VOID_ELEMENT.test(name) ? '' : `${gap}${inner}${gap}</${name}>`);
    }
    const source = imports.find(({ specifiers }) => specifiers.some(({ local }) => local.name === name.split('.')[0]))
      ?.source.value;
    const templatePath = source && scripts.resolve(path, source);
    // A `Code` that is not imported from one of the site's own files is taken to be Astro's block of code.
    if (name === 'Code' && !templatePath && attributes.code)
      return renderCodeBlock(attributes.code, attributes.lang ?? '', false);
    // The site's own component may do more than show a picture, but those with these names seldom do.
    const isEmbed = !inner && (PICTURE_COMPONENT.test(name) || /^(figure|img|youtube|vimeo)/i.test(name));
    const embed = isEmbed
      ? renderEmbed(name, { id: attributes.videoId ?? attributes.url, ...attributes }, false)
      : undefined;
    if (embed) return embed;
    const shortcode = name.replace(/\W/g, '-');
    // Recording the use gives the shortcode an empty definition in the new site, for the owner to fill in.
    useShortcode(shortcode, { templatePath });
    // An attribute with a colon, such as `client:load`, is a directive to Astro and not an argument.
    const args = Object.fromEntries(Object.entries(attributes).filter(([key]) => !key.includes(':')));
    const gap = spansLines ? lineBreak : '';
    return inner
      ? `${formatShortcodeTag(shortcode, args)}${gap}${inner}${gap}${formatShortcodeTag(`/${shortcode}`)}`
      : formatShortcodeTag(shortcode, args).replace(/ >\}\}$/, ' />}}');
  }

  return convertRange(root.children ?? [], 0, body.length).replace(/^\n{2,}/, '\n');
}

const startOf = (node: MdxNode): number => node.position?.start.offset ?? 0;
const endOf = (node: MdxNode): number => node.position?.end.offset ?? 0;

/** Returns whether a node is made of HTML elements and plain text alone. */
function isHtmlOnly({ type, name, children = [] }: MdxNode): boolean {
  const isElement = type.startsWith('mdxJsx') && /^[a-z]/.test(name ?? '');
  return (
    type === 'text' ||
    ((isElement || (type === 'paragraph' && children[0]?.type !== 'text')) && children.every(isHtmlOnly))
  );
}

function parseMdx(body: string): MdxNode {
  try {
    // Formulas are parsed as such, because their braces are no expressions.
    return loadSatteri().mdxToMdast(body, { features: { math: true, frontmatter: false } });
  } catch (error) {
    throw new UserError(
      `The file cannot be parsed as MDX: ${(error as Error).message.split('\n')[0]}`,
      'Mend it, or rename it to .md, then import again.',
    );
  }
}
