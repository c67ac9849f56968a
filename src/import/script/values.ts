// The values that are read from the scripts of the site that is being imported. No script is ever run, so a value that
// depends on the network, the disk, a package or a loop cannot be known, and is marked as such.

/** Stands for a value that cannot be told without running the script. */
export const UNKNOWN = Symbol('unknown');

/** A function of a script, or Tentpost's stand-in for a package's function. It may return `UNKNOWN`. */
export type ScriptFunction = (this: unknown, ...args: unknown[]) => unknown;

export type ScriptObject = Record<string, unknown>;

/** The most values that `toPlainData` copies. Constants that repeat each other can describe a vast tree in few lines. */
const MAX_PLAIN_VALUES = 200_000;

export function isFunction(value: unknown): value is ScriptFunction {
  return typeof value === 'function';
}

/** Returns whether a value is an object as `{ … }` makes it, and not a list, date or other instance. */
export function isPlainObject(value: unknown): value is ScriptObject {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

export function isPrimitive(value: unknown): value is string | number | boolean | null | undefined {
  return value === null || ['string', 'number', 'boolean', 'undefined'].includes(typeof value);
}

/** Calls a function value. Calling anything else gives `UNKNOWN`. */
export function callValue(callee: unknown, args: unknown[], receiver: unknown = UNKNOWN): unknown {
  return isFunction(callee) ? callee.apply(receiver, args) : UNKNOWN;
}

/** Reads a property. Inherited ones, such as `constructor`, are out of reach, so a script cannot get at the runtime. */
export function readProperty(owner: unknown, key: string): unknown {
  if (owner === undefined || owner === null) return undefined;
  if (owner instanceof URL)
    return ['href', 'origin', 'pathname', 'host'].includes(key) ? Reflect.get(owner, key) : UNKNOWN;
  if (typeof owner !== 'string' && !Array.isArray(owner) && !isPlainObject(owner)) return UNKNOWN;
  return Object.hasOwn(Object(owner), key) ? Reflect.get(Object(owner), key) : undefined;
}

/** Reads a property by its dotted path, such as `dir.input`. */
export function readPath(owner: unknown, path: string): unknown {
  return path.split('.').reduce(readProperty, owner);
}

/** Returns the text that JavaScript would join a value into a string as, or `UNKNOWN`. */
export function toScriptText(value: unknown): string | typeof UNKNOWN {
  return [value].flat().every(isPrimitive) || value instanceof URL ? String(value) : UNKNOWN;
}

/** Returns a copy of a value that JSON or YAML can hold. Functions and unknown values are left out. */
export function toPlainData(root: unknown): unknown {
  let remaining = MAX_PLAIN_VALUES;
  function copy(value: unknown): unknown {
    if (--remaining < 0) return undefined;
    if (isPrimitive(value)) return value;
    if (value instanceof Date) return value.toJSON() ?? undefined;
    if (value instanceof URL) return value.href;
    if (Array.isArray(value)) return value.map(copy).filter((item) => item !== undefined);
    if (!isPlainObject(value)) return undefined;
    const entries = Object.entries(value).map(([key, member]) => [key, copy(member)]);
    return Object.fromEntries(entries.filter(([, member]) => member !== undefined));
  }
  return copy(root);
}
