import { parse, parseExpression } from '@babel/parser';
import type { Expression, Node, Program } from '@babel/types';

// Parses the JavaScript and TypeScript of the site that is being imported, and walks the syntax trees.

/** Parses an ES module or a CommonJS script. `path` tells whether it may hold JSX. Throws on a syntax error. */
export function parseScript(code: string, path: string): Program {
  const jsx = /\.[cm]?ts$|\.astro$/.test(path) ? [] : (['jsx'] as const);
  return parse(code, {
    sourceType: 'module',
    plugins: ['typescript', 'deprecatedImportAssert', ...jsx],
    // CommonJS is not in strict mode, and the script of an Astro page may return.
    errorRecovery: true,
    allowReturnOutsideFunction: true,
    attachComment: false,
  }).program;
}

/** Parses one expression, or returns undefined if the text is none. */
export function tryParseExpression(code: string): Expression | undefined {
  try {
    // Only a module has `import.meta`, but a module reserves words such as `package`, which a template's data may use.
    const sourceType = code.includes('import.meta') ? 'module' : 'script';
    return parseExpression(code, { sourceType, plugins: ['typescript'], attachComment: false });
  } catch {
    return undefined;
  }
}

export function listChildren(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((child): child is Node => typeof child?.type === 'string');
}

/** Returns whether a statement holds a `return` of its own, outside any function within it. */
export function containsReturn(node: Node): boolean {
  return node.type === 'ReturnStatement' || (!('params' in node) && listChildren(node).some(containsReturn));
}

/** Returns the name that an identifier or a string spells, as the key of a property or the name of an export. */
export function readName(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name;
  return node.type === 'StringLiteral' || node.type === 'NumericLiteral' ? String(node.value) : undefined;
}

/** Returns a chain of names, such as `config.ignores.add`. A part that is no name, such as a call, is empty. */
export function readDottedName(node: Node): string {
  if (node.type !== 'MemberExpression') return node.type === 'Identifier' ? node.name : '';
  return `${readDottedName(node.object)}.${readName(node.property) ?? ''}`;
}

/** Lists the variables that are assigned to or added to anywhere below a node. Those are not constants. */
export function listChangedVariables(node: Node, names = new Set<string>()): Set<string> {
  if (node.type === 'AssignmentExpression' && node.left.type === 'Identifier') names.add(node.left.name);
  if (node.type === 'UpdateExpression' && node.argument.type === 'Identifier') names.add(node.argument.name);
  if (node.type === 'CallExpression') {
    const owner = /^(\w+)\.(push|unshift|splice|add|set)$/.exec(readDottedName(node.callee))?.[1];
    if (owner) names.add(owner);
  }
  for (const child of listChildren(node)) listChangedVariables(child, names);
  return names;
}
