import { parseDate } from '../../content/dates/convert.ts';
import {
  callValue,
  isFunction,
  isPlainObject,
  isPrimitive,
  type ScriptObject,
  toScriptText,
  UNKNOWN,
} from './values.ts';

// The parts of JavaScript's standard library that constant folding knows. None of them has a side effect. Folding is
// how the import works out values in an old site's scripts without running them, and `UNKNOWN` is its result for a
// value that it cannot tell.

const STRING_METHODS = new Set(
  `at charAt concat endsWith includes indexOf lastIndexOf match normalize padStart replace replaceAll slice split
  startsWith substr substring toLocaleLowerCase toLowerCase toString toUpperCase trim trimEnd trimStart`.split(/\s+/),
);
const LIST_METHODS = new Set(['at', 'concat', 'flat', 'includes', 'indexOf', 'slice']);
const DATE_METHOD = /^(get(UTC)?(FullYear|Month|Date|Hours|Minutes)|getTime|valueOf|toISOString|toJSON)$/;

/** The environment of a production build. Every other variable counts as unset, so a script's fallback is taken. */
export const BUILD_ENVIRONMENT = {
  NODE_ENV: 'production',
  ELEVENTY_ENV: 'production',
  ELEVENTY_RUN_MODE: 'build',
  CONTEXT: 'production',
  MODE: 'production',
  PROD: true,
  DEV: false,
};

/** Wraps a function of text, so that it gives `UNKNOWN` for anything else. */
export function forText(convert: (text: string, ...options: unknown[]) => unknown): (...args: unknown[]) => unknown {
  return (text, ...options) =>
    typeof text === 'string' || typeof text === 'number' ? convert(String(text), ...options) : UNKNOWN;
}

const forObject = (convert: (object: ScriptObject) => unknown) => (value: unknown) =>
  isPlainObject(value) ? convert(value) : UNKNOWN;
const identity = (value: unknown): unknown => value;

const GLOBALS = new Map<string, unknown>(
  Object.entries({
    undefined,
    process: { env: BUILD_ENVIRONMENT },
    'import.meta': { env: BUILD_ENVIRONMENT },
    String: toScriptText,
    Boolean: (value: unknown) => (value === UNKNOWN ? UNKNOWN : Boolean(value)),
    encodeURI: forText(encodeURI),
    encodeURIComponent: forText(encodeURIComponent),
    Date: { now: () => Date.now() },
    Promise: { all: identity, resolve: identity },
    Array: {
      isArray: (value: unknown) => (value === UNKNOWN ? UNKNOWN : Array.isArray(value)),
      from: (list: unknown, map: unknown) => (Array.isArray(list) && !map ? list : UNKNOWN),
    },
    Object: {
      freeze: identity,
      keys: forObject(Object.keys),
      values: forObject(Object.values),
      entries: forObject(Object.entries),
      assign: (...objects: unknown[]) => Object.fromEntries(objects.filter(isPlainObject).flatMap(Object.entries)),
    },
  }),
);

export function readGlobal(name: string): unknown {
  return GLOBALS.has(name) ? GLOBALS.get(name) : UNKNOWN;
}

/** Returns the value of `new Name(…)`. A set counts as the list of its members. */
export function construct(name: string, args: unknown[]): unknown {
  const [first, second] = args;
  if (args.includes(UNKNOWN)) return UNKNOWN;
  if (args.length === 0) return name === 'Date' ? new Date() : UNKNOWN;
  if (name === 'URL') return new URL(String(first), second === undefined ? undefined : String(second));
  if (name === 'RegExp')
    return new RegExp(
      first instanceof RegExp ? first : String(first),
      second === undefined ? undefined : String(second),
    );
  if (name === 'Set' && Array.isArray(first)) return [...new Set(first)];
  if (name !== 'Date' || args.length > 1) return UNKNOWN;
  // JavaScript would read a time without an offset in the zone of the machine that imports.
  const written = typeof first === 'string' ? parseDate(first) : undefined;
  if (written && written.offset === undefined) return new Date(written.wall);
  return first instanceof Date || typeof first === 'string' || typeof first === 'number' ? new Date(first) : UNKNOWN;
}

/** Returns the result of a method of a text, number, list, date, URL or regular expression. */
export function applyMethod(owner: unknown, name: string, args: unknown[]): unknown {
  if (Array.isArray(owner)) return applyListMethod(owner, name, args);
  if (!args.every((arg) => isPrimitive(arg) || arg instanceof RegExp)) return UNKNOWN;
  const apply = (method: string): unknown => Reflect.apply(Reflect.get(Object(owner), method), owner, args);
  if (typeof owner === 'string') return STRING_METHODS.has(name) ? apply(name) : UNKNOWN;
  // The old site is taken to have been built in UTC, as it is on most hosts.
  if (owner instanceof Date)
    return DATE_METHOD.test(name) ? apply(name.replace(/^get(?!UTC|Time)/, 'getUTC')) : UNKNOWN;
  if (owner instanceof RegExp) return name === 'test' || name === 'exec' ? apply(name) : UNKNOWN;
  return name === 'toString' ? toScriptText(owner) : UNKNOWN;
}

function applyListMethod(list: unknown[], name: string, args: unknown[]): unknown {
  const [callback] = args;
  const listResults = (): unknown[] => list.map((item, index) => callValue(callback, [item, index, list]));
  if (name === 'map') return listResults();
  if (name === 'flatMap') return listResults().flat();
  // `UNKNOWN` is truthy, so an item stays unless it is certain to be filtered out.
  if (name === 'filter') return listResults().flatMap((result, index) => (result ? [list[index]] : []));
  // The import asks which items a list has, and never how a script sorted them.
  if (name === 'sort' || name === 'toSorted') return list;
  // For the same reason, a list of posts, whose items have `data`, is not cut: its first few may be any of them.
  if (name === 'slice' && list.some((item) => isPlainObject(item) && 'data' in item)) return list;
  if (name === 'reverse' || name === 'toReversed') return list.toReversed();
  if (name === 'pop' || name === 'shift') return list.at(name === 'pop' ? -1 : 0);
  if (name === 'join')
    return list.flat().every(isPrimitive) && isPrimitive(callback) ? list.join(String(callback ?? ',')) : UNKNOWN;
  if (isFunction(callback) && ['some', 'every', 'find'].includes(name)) {
    const results = listResults();
    if (results.includes(UNKNOWN)) return UNKNOWN;
    if (name === 'find') return list[results.findIndex(Boolean)];
    return name === 'some' ? results.some(Boolean) : results.every(Boolean);
  }
  return LIST_METHODS.has(name) && !args.includes(UNKNOWN)
    ? Reflect.apply(Reflect.get(list, name), list, args)
    : UNKNOWN;
}
