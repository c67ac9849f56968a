import { renderTemplate } from '../../tfm/shortcodes/render-template.ts';
import type { TemplatePart } from '../../tfm/shortcodes/template.ts';

// Writes a shortcode's definition in JavaScript from a parsed Hugo or Zola template. Only text, values and conditions
// are translated. The template is never run, and none of its text becomes code.
//
// A definition is a function of `args` (the arguments), `inner` (the enclosed text, rendered as Markdown), `rawInner`
// (that text as typed) and `html` (a template tag that escapes each value, except one in `html.unsafe(…)`).

/** `code` and `condition` are JavaScript expressions that the parser wrote itself. `isHtml` marks a value as safe. */
export type TemplateNode =
  | { type: 'text'; text: string }
  | { type: 'value'; code: string; isHtml?: boolean }
  | { type: 'condition'; condition: string; whenTrue: TemplateNode[]; whenFalse: TemplateNode[] };

/** Thrown by a parser at anything that it cannot translate. The shortcode then gets a stub. */
export class UntranslatableError extends Error {}

/** Matches the text before a place where the inner text is code or raw HTML, and not Markdown. */
const BEFORE_RAW_TEXT = /<(pre|code|textarea)\b[^>]*>\s*$/i;

const CONSTANT_CONDITIONS = new Map(Object.entries({ true: true, '!false': true, false: false, '!true': false }));

/** Returns the source of the function, or undefined if `parse` finds the template untranslatable or it is unsafe. */
export function translateTemplate(parse: () => TemplateNode[]): string | undefined {
  let nodes: TemplateNode[];
  try {
    nodes = parse();
  } catch (error) {
    if (error instanceof UntranslatableError) return undefined;
    throw error;
  }
  if (!isSafe(nodes)) return undefined;
  const body = formatNodes(nodes)
    .replace(/^html`\s+/, 'html`')
    .replace(/\s+`$/, '`');
  const parameters = ['args', 'inner', 'rawInner', 'html'].filter((name) => new RegExp(`\\b${name}\\b`).test(body));
  return `({ ${parameters.join(', ')} }) => ${body}`;
}

/** Returns whether no value stands where the build would refuse it, such as in a script. */
function isSafe(nodes: TemplateNode[]): boolean {
  const toParts = (node: TemplateNode): TemplatePart[] => {
    if (node.type === 'condition') return [...node.whenTrue, ...node.whenFalse].flatMap(toParts);
    return [node.type === 'text' ? { kind: 'markup', value: node.text } : { kind: 'text', value: 'value' }];
  };
  try {
    renderTemplate(nodes.flatMap(toParts), () => {});
    return true;
  } catch {
    return false;
  }
}

/** `start` is the template's text before the nodes. */
function formatNodes(nodes: TemplateNode[], start = ''): string {
  let textBefore = start;
  const pieces = nodes.map((node) => {
    if (node.type === 'text') textBefore += node.text;
    // The text goes into a template literal, so backslashes, backticks and a `$` that could start `${` are escaped.
    if (node.type === 'text') return node.text.replace(/\\|`|\$(?=\{|$)/g, '\\$&');
    if (node.type === 'condition') {
      // A condition that only checked the arguments, or set a variable, shows nothing.
      if ([...node.whenTrue, ...node.whenFalse].every(isBlank)) return '';
      // The branch that a production build never takes may hold what only the author was to see.
      const constant = CONSTANT_CONDITIONS.get(node.condition);
      if (constant !== undefined) return `\${${formatNodes(constant ? node.whenTrue : node.whenFalse, textBefore)}}`;
      const otherwise = node.whenFalse.length > 0 ? formatNodes(node.whenFalse, textBefore) : "''";
      return `\${${node.condition} ? ${formatNodes(node.whenTrue, textBefore)} : ${otherwise}}`;
    }
    const isRaw = node.code === 'inner' && BEFORE_RAW_TEXT.test(textBefore);
    // Inside a tag, a value that the template marked as safe is escaped all the same, so that a quote cannot end it.
    const isInTag = /<[a-z][^>]*$/i.test(textBefore);
    const isHtml = node.isHtml && !isInTag && node.code !== "''" && !/\binner\b/.test(node.code);
    return `\${${isRaw ? 'rawInner' : isHtml ? `html.unsafe(${node.code})` : node.code}}`;
  });
  return `html\`${pieces.join('')}\``;
}

function isBlank(node: TemplateNode): boolean {
  if (node.type === 'condition') return [...node.whenTrue, ...node.whenFalse].every(isBlank);
  return node.type === 'text' && node.text.includes('\n') && node.text.trim() === '';
}

/** Returns the expression for an argument, by its name or position. */
export function formatArgument(key: string): string {
  if (/^\d+$/.test(key)) return `args[${Number(key)}]`;
  return /^[a-z]\w*$/i.test(key) ? `args.${key}` : `args[${JSON.stringify(key)}]`;
}

/** Builds the tree of a template's nodes from its tags, in order. */
export class TemplateTreeBuilder {
  readonly #root: TemplateNode[] = [];
  /** The conditions that are open. One from an `else if` ends together with the one before it. */
  readonly #open: { node: Extract<TemplateNode, { type: 'condition' }>; isInElse: boolean; isChained: boolean }[] = [];

  get depth(): number {
    return this.#open.length;
  }

  /** Returns the expression for a variable that had the value `before`, and is set within the open conditions. */
  formatAssignment(value: string, before = 'undefined'): string {
    const conditions = this.#open.map(({ node, isInElse }) => (isInElse ? `!${node.condition}` : node.condition));
    return conditions.length > 0 ? `(${conditions.join(' && ')} ? ${value} : ${before})` : value;
  }

  add(node: TemplateNode): void {
    const parent = this.#open.at(-1);
    if (node.type === 'text' && !node.text) return;
    (parent ? parent.node[parent.isInElse ? 'whenFalse' : 'whenTrue'] : this.#root).push(node);
  }

  openCondition(condition: string, isChained = false): void {
    if (isChained) this.startElse();
    const node: TemplateNode = { type: 'condition', condition, whenTrue: [], whenFalse: [] };
    this.add(node);
    this.#open.push({ node, isInElse: false, isChained });
  }

  startElse(): void {
    const parent = this.#open.at(-1);
    if (!parent) throw new UntranslatableError();
    parent.isInElse = true;
  }

  closeCondition(): void {
    const closed = this.#open.pop();
    if (!closed) throw new UntranslatableError();
    if (closed.isChained) this.closeCondition();
  }

  finish(): TemplateNode[] {
    if (this.#open.length > 0) throw new UntranslatableError();
    return this.#root;
  }
}
