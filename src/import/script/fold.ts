import type * as t from '@babel/types';
import { applyMethod, construct } from './built-ins.ts';
import type { ScriptScope } from './scope.ts';
import { containsReturn, listChangedVariables, readName } from './syntax-tree.ts';
import {
  callValue,
  isPlainObject,
  isPrimitive,
  readProperty,
  type ScriptFunction,
  toScriptText,
  UNKNOWN,
} from './values.ts';

// Constant folding: works out the value of an expression from its syntax tree, as a compiler does, without running it.
// It knows literals, constants, operators, and functions that only return an expression of their arguments. It follows
// no loop or assignment and has no access to files, the network or the process. Whatever needs those is `UNKNOWN`.

/** Limits on one outermost expression, so that a script that recurses or doubles a value without end is only unknown. */
const MAX_STEPS = 5_000_000;
const MAX_DEPTH = 300;
const MAX_LENGTH = 1_000_000;

/** The result of statements that end without a `return`. */
const NO_RETURN = Symbol('no return');
/** The name under which a scope holds the filters of a template language, in which `a | f(b)` means `f(a, b)`. */
export const FILTER_LOOKUP = '|';

const changedVariablesByBlock = new WeakMap<t.Node, Set<string>>();
let depth = 0;
let steps = 0;

/** Returns the value of an expression, or `UNKNOWN`. An object or list may have unknown members. */
export function foldExpression(node: t.Node | null | undefined, scope: ScriptScope): unknown {
  if (!node) return undefined;
  if (depth === 0) steps = 0;
  if (++steps > MAX_STEPS || depth > MAX_DEPTH) return UNKNOWN;
  depth++;
  try {
    const value = foldNode(node, scope);
    return (typeof value === 'string' || Array.isArray(value)) && value.length > MAX_LENGTH ? UNKNOWN : value;
  } catch {
    // A built-in method refused its arguments, as it would have in the script.
    return UNKNOWN;
  } finally {
    depth--;
  }
}

function foldNode(node: t.Node, scope: ScriptScope): unknown {
  const fold = (child: t.Node | null | undefined): unknown => foldExpression(child, scope);
  switch (node.type) {
    case 'StringLiteral':
    case 'NumericLiteral':
    case 'BooleanLiteral':
      return node.value;
    case 'NullLiteral':
      return null;
    case 'RegExpLiteral':
      return new RegExp(node.pattern, node.flags);
    case 'TemplateLiteral':
      return joinTexts(
        node.quasis.flatMap(({ value }, index) => [
          value.cooked,
          ...node.expressions.slice(index, index + 1).map(fold),
        ]),
      );
    case 'Identifier':
      return scope.read(node.name);
    case 'ThisExpression':
      return scope.read('this');
    case 'MetaProperty':
      return scope.read('import.meta');
    case 'ArrayExpression':
      return foldList(node.elements, scope);
    case 'ObjectExpression':
      return foldObject(node, scope);
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return fold(node.expression);
    case 'AwaitExpression':
      return fold(node.argument);
    case 'MemberExpression':
    case 'OptionalMemberExpression': {
      const key = foldKey(node.property, node.computed, scope);
      return key === UNKNOWN ? UNKNOWN : readProperty(fold(node.object), key);
    }
    case 'UnaryExpression':
      return foldUnary(node.operator, fold(node.argument));
    case 'BinaryExpression':
      return node.operator === '|'
        ? foldFilter(node, scope)
        : foldBinary(node.operator, fold(node.left), fold(node.right));
    case 'LogicalExpression':
      return foldLogical(node, scope);
    case 'ConditionalExpression': {
      const test = fold(node.test);
      return test === UNKNOWN ? UNKNOWN : fold(test ? node.consequent : node.alternate);
    }
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
    case 'FunctionDeclaration':
    case 'ObjectMethod':
    case 'ClassMethod':
      return toFunctionValue(node, scope);
    case 'ClassExpression':
    case 'ClassDeclaration':
      // A class counts as the object of its methods, which is how Eleventy uses a template that is a class.
      return Object.fromEntries(
        node.body.body.flatMap((member) =>
          member.type === 'ClassMethod' ? [[readName(member.key), fold(member)]] : [],
        ),
      );
    case 'CallExpression':
    case 'OptionalCallExpression':
      return foldCall(node, scope);
    case 'NewExpression':
      return construct(readName(node.callee) ?? '', foldList(node.arguments, scope));
    default:
      return UNKNOWN;
  }
}

function joinTexts(values: unknown[]): unknown {
  const texts = values.map(toScriptText);
  return texts.includes(UNKNOWN) ? UNKNOWN : texts.join('');
}

function foldKey(key: t.Node, isComputed: boolean, scope: ScriptScope): string | typeof UNKNOWN {
  return isComputed ? toScriptText(foldExpression(key, scope)) : (readName(key) ?? UNKNOWN);
}

/** Folds the items of a list or the arguments of a call. A spread of something unknown gives one unknown item. */
export function foldList(nodes: (t.Node | null)[], scope: ScriptScope): unknown[] {
  return nodes.flatMap((node) => {
    if (node?.type !== 'SpreadElement') return [foldExpression(node, scope)];
    const items = foldExpression(node.argument, scope);
    return Array.isArray(items) ? items : [UNKNOWN];
  });
}

function foldObject({ properties }: t.ObjectExpression, scope: ScriptScope): unknown {
  const entries = properties.flatMap((property): [string, unknown][] => {
    if (property.type === 'SpreadElement') {
      const spread = foldExpression(property.argument, scope);
      return isPlainObject(spread) ? Object.entries(spread) : [];
    }
    const key = foldKey(property.key, property.computed, scope);
    const value = foldExpression(property.type === 'ObjectMethod' ? property : property.value, scope);
    return key === UNKNOWN ? [] : [[key, value]];
  });
  return Object.fromEntries(entries);
}

function foldUnary(operator: string, value: unknown): unknown {
  if (value === UNKNOWN) return UNKNOWN;
  if (operator === '!') return !value;
  if (operator === 'typeof') return typeof value;
  if (operator === '-' || operator === '+') return Number(value) * (operator === '-' ? -1 : 1);
  return UNKNOWN;
}

function foldBinary(operator: string, left: unknown, right: unknown): unknown {
  if (left === UNKNOWN || right === UNKNOWN) return UNKNOWN;
  if (operator === '===' || operator === '!==') return (left === right) === (operator === '===');
  if (operator === '==' || operator === '!=') {
    const toComparable = (value: unknown): unknown =>
      isPrimitive(value) && value !== undefined && value !== null ? String(value) : (value ?? null);
    return (toComparable(left) === toComparable(right)) === (operator === '==');
  }
  // In a template, `in` asks whether a list or a text holds something.
  if (operator === 'in')
    return isPlainObject(right) ? Object.hasOwn(right, String(left)) : applyMethod(right ?? [], 'includes', [left]);
  const areNumbers = typeof left === 'number' && typeof right === 'number';
  if (operator === '+') return areNumbers ? left + right : joinTexts([left, right]);
  const [a, b] = [Number(left), Number(right)];
  if (Number.isNaN(a + b)) return UNKNOWN;
  return (
    { '-': a - b, '*': a * b, '/': a / b, '%': a % b, '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b }[operator] ??
    UNKNOWN
  );
}

function foldLogical({ operator, left, right }: t.LogicalExpression, scope: ScriptScope): unknown {
  const first = foldExpression(left, scope);
  if (first === UNKNOWN) return operator === '&&' && foldExpression(right, scope) === false ? false : UNKNOWN;
  const needsSecond = { '&&': first, '||': !first, '??': first === undefined || first === null }[operator];
  return needsSecond ? foldExpression(right, scope) : first;
}

function foldFilter({ left, right }: t.BinaryExpression, scope: ScriptScope): unknown {
  const [callee, args] = right.type === 'CallExpression' ? [right.callee, right.arguments] : [right, []];
  const filter = callValue(scope.read(FILTER_LOOKUP), [readName(callee)]);
  return callValue(filter, foldList([left, ...args], scope));
}

function foldCall(
  { callee, arguments: args }: t.CallExpression | t.OptionalCallExpression,
  scope: ScriptScope,
): unknown {
  if (callee.type === 'Import') return callValue(scope.read('import'), foldList(args, scope));
  if (callee.type !== 'MemberExpression' && callee.type !== 'OptionalMemberExpression') {
    return callValue(foldExpression(callee, scope), foldList(args, scope));
  }
  const owner = foldExpression(callee.object, scope);
  const name = foldKey(callee.property, callee.computed, scope);
  if (owner === UNKNOWN || name === UNKNOWN) return UNKNOWN;
  if (owner === undefined || owner === null) return callee.type === 'OptionalMemberExpression' ? undefined : UNKNOWN;
  const values = foldList(args, scope);
  return isPlainObject(owner) ? callValue(readProperty(owner, name), values, owner) : applyMethod(owner, name, values);
}

/** Returns a function that folds the given one's result for known arguments. */
function toFunctionValue(node: t.Function, outer: ScriptScope): ScriptFunction {
  return function foldResult(...args) {
    const scope = outer.createChild();
    if (node.type !== 'ArrowFunctionExpression') scope.define('this', this);
    const changed = findChangedVariables(node.body);
    for (const [index, parameter] of node.params.entries()) {
      declarePattern(
        parameter,
        () => (parameter.type === 'RestElement' ? args.slice(index) : args[index]),
        scope,
        changed,
      );
    }
    const result =
      node.body.type === 'BlockStatement' ? foldStatement(node.body, scope) : foldExpression(node.body, scope);
    return result === NO_RETURN ? undefined : result;
  };
}

/** Returns the value that a statement returns, or `NO_RETURN`. */
function foldStatement(node: t.Statement | null | undefined, scope: ScriptScope): unknown {
  if (!node || !containsReturn(node)) return NO_RETURN;
  if (node.type === 'ReturnStatement') return foldExpression(node.argument, scope);
  if (node.type === 'TryStatement') return foldStatement(node.block, scope);
  if (node.type === 'IfStatement') {
    const test = foldExpression(node.test, scope);
    return test === UNKNOWN ? UNKNOWN : foldStatement(test ? node.consequent : node.alternate, scope);
  }
  if (node.type !== 'BlockStatement') return UNKNOWN;
  const inner = scope.createChild();
  declareBlock(node, inner);
  for (const statement of node.body) {
    const result = foldStatement(statement, inner);
    if (result !== NO_RETURN) return result;
  }
  return NO_RETURN;
}

function findChangedVariables(block: t.Node): Set<string> {
  const names = changedVariablesByBlock.get(block) ?? listChangedVariables(block);
  changedVariablesByBlock.set(block, names);
  return names;
}

/** Defines the variables, functions and classes that a block declares. A variable that is changed later is unknown. */
export function declareBlock(block: t.BlockStatement | t.Program, scope: ScriptScope): void {
  const changed = findChangedVariables(block);
  for (const statement of block.body) {
    const isExport = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
    const node = isExport ? statement.declaration : statement;
    if (node?.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations)
        declarePattern(id, () => foldExpression(init, scope), scope, changed);
    } else if (node?.type === 'TSEnumDeclaration') {
      // A member that is no text stands for its own name, which says more than its number.
      const members = node.members.map(({ id, initializer }) => [
        readName(id),
        initializer?.type === 'StringLiteral' ? initializer.value : readName(id),
      ]);
      scope.define(node.id.name, Object.fromEntries(members));
    } else if ((node?.type === 'FunctionDeclaration' || node?.type === 'ClassDeclaration') && node.id) {
      scope.defineLazily(node.id.name, () => foldExpression(node, scope));
    }
  }
}

/** Defines the names in a parameter or on the left of a declaration, such as `a` and `b` in `{ a, b = 1 }`. */
export function declarePattern(
  pattern: t.Node,
  readValue: () => unknown,
  scope: ScriptScope,
  changed = new Set<string>(),
): void {
  const declare = (inner: t.Node, read: () => unknown): void => declarePattern(inner, read, scope, changed);
  if (pattern.type === 'Identifier') {
    scope.defineLazily(pattern.name, changed.has(pattern.name) ? () => UNKNOWN : readValue);
  } else if (pattern.type === 'RestElement') {
    declare(pattern.argument, readValue);
  } else if (pattern.type === 'AssignmentPattern') {
    declare(pattern.left, () => {
      const value = readValue();
      return value === undefined ? foldExpression(pattern.right, scope) : value;
    });
  } else if (pattern.type === 'ArrayPattern') {
    for (const [index, element] of pattern.elements.entries()) {
      if (element?.type === 'RestElement') declare(element, () => applyMethod(readValue(), 'slice', [index]));
      else if (element) declare(element, () => readProperty(readValue(), String(index)));
    }
  } else if (pattern.type === 'ObjectPattern') {
    for (const property of pattern.properties) {
      if (property.type === 'RestElement') declare(property, () => UNKNOWN);
      else declare(property.value, () => readProperty(readValue(), readName(property.key) ?? ''));
    }
  }
}
