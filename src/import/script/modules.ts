import { posix } from 'node:path';
import type * as t from '@babel/types';
import type { Problems } from '../../model/problem.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { readGlobal } from './built-ins.ts';
import { declareBlock, declarePattern, foldExpression, foldList } from './fold.ts';
import { PACKAGE_STAND_INS } from './packages.ts';
import { ScriptScope } from './scope.ts';
import { listChildren, parseScript, readDottedName, readName } from './syntax-tree.ts';
import { callValue, isFunction, isPlainObject, readProperty, type ScriptObject, UNKNOWN } from './values.ts';

// Reads the scripts of the site that is being imported as modules: their exports, their imports of each other, and the
// arguments of the calls in them. It handles JavaScript and TypeScript, as ES modules or CommonJS, and runs none of it.
// To "fold" an expression is to work out its value from the syntax tree, which gives `UNKNOWN` unless it is constant.
// A "stand-in" is Tentpost's own small version of a package's exports.

export const SCRIPT_EXTENSION = /\.[cm]?[jt]sx?$/;
/** Captures the script at the top of an Astro component. */
export const ASTRO_SCRIPT = /^\s*---[^\S\n]*\n([\s\S]*?)^---/m;
const IMPLIED_ENDINGS = ['', '.js', '.ts', '.mjs', '.cjs', '.mts', '.json', '/index.js', '/index.ts'];

export interface ScriptModule {
  path: string;
  program: t.Program;
  /** The module's top-level variables. */
  scope: ScriptScope;
}

/** A call in a script, such as `config.addPassthroughCopy('img')`. */
export interface ScriptCall {
  /** What is called, as a chain of names: `config.addPassthroughCopy`. */
  callee: string;
  readArguments(): unknown[];
}

export class OldSiteScripts {
  /** Further stand-ins for packages, which a generator supplies, such as Astro's `astro:content`. */
  readonly standIns = new Map<string, ScriptObject>(Object.entries(PACKAGE_STAND_INS));
  /** Further global variables, such as `import.meta`. */
  readonly globals = new Map<string, unknown>();
  readonly #files: OldSiteFiles;
  readonly #problems: Problems;
  readonly #modules = new Map<string, ScriptModule>();
  readonly #exports = new Map<string, ScriptObject>();
  #aliases?: [prefix: string, folder: string][];

  constructor(files: OldSiteFiles, problems: Problems) {
    this.#files = files;
    this.#problems = problems;
  }

  /** Parses a script. `code` replaces the file's text. A script that cannot be parsed is reported and counts as empty. */
  load(path: string, code?: string): ScriptModule {
    const cached = code === undefined && this.#modules.get(path);
    if (cached) return cached;
    const module = this.createModule(path, this.#parse(path, code));
    if (code === undefined) this.#modules.set(path, module);
    return module;
  }

  /** Returns a module with variables of its own, none of which has been worked out yet. */
  createModule(path: string, program: t.Program): ScriptModule {
    const scope = new ScriptScope((name) => {
      if (name === 'require') return (specifier: unknown) => toRequired(this.#importFrom(path, specifier));
      if (name === 'import') return (specifier: unknown) => this.#importFrom(path, specifier);
      return this.globals.has(name) ? this.globals.get(name) : readGlobal(name);
    });
    for (const node of program.body) {
      if (node.type !== 'ImportDeclaration') continue;
      for (const specifier of node.specifiers) {
        scope.defineLazily(specifier.local.name, () => {
          const exports = this.#importFrom(path, node.source.value);
          if (specifier.type === 'ImportNamespaceSpecifier') return exports;
          const name = specifier.type === 'ImportSpecifier' ? (readName(specifier.imported) ?? '') : 'default';
          return readProperty(exports, name) ?? UNKNOWN;
        });
      }
    }
    declareBlock(program, scope);
    return { path, program, scope };
  }

  /** Returns a script's exports. `module.exports` is the export `default`, and its members are exports too. */
  readExports(path: string): ScriptObject {
    const cached = this.#exports.get(path);
    if (cached) return cached;
    // Scripts that import each other see no exports until they are read.
    this.#exports.set(path, {});
    const exports = SCRIPT_EXTENSION.test(path)
      ? this.#collectExports(this.load(path))
      : { default: this.#files.parseDataFile(path) };
    this.#exports.set(path, exports);
    return exports;
  }

  /** Returns the data in a JSON, YAML or script file. A script may export it, or a function that returns it. */
  readData(path: string): unknown {
    const exports = this.readExports(path);
    const data = 'default' in exports ? exports.default : exports;
    return isFunction(data) ? callValue(data, [UNKNOWN]) : data;
  }

  /** Returns the old site's file that an import names, or undefined for a package. */
  resolve(from: string, specifier: string): string | undefined {
    this.#aliases ??= this.#readAliases();
    const starts = specifier.startsWith('.')
      ? [posix.join(from, '..', specifier)]
      : this.#aliases
          .filter(([prefix]) => specifier.startsWith(prefix))
          .map(([prefix, folder]) => posix.join('.', folder + specifier.slice(prefix.length)));
    // TypeScript lets `./a.js` name `a.ts`.
    const candidates = starts.flatMap((start) => [
      ...IMPLIED_ENDINGS.map((ending) => start + ending),
      start.replace(/\.js$/, '.ts'),
    ]);
    return candidates.find((candidate) => this.#files.paths.has(candidate));
  }

  /** Lists a script and the site's own scripts that it imports, directly or not. */
  listImportedScripts(entry: string): string[] {
    const paths = new Set([entry]);
    for (const path of paths) {
      const { program } = this.load(path);
      const imported = program.body.map((node) => ('source' in node ? node.source?.value : undefined));
      const required = this.listCalls(path).filter(({ callee }) => callee === 'require' || callee === 'import');
      for (const specifier of [...imported, ...required.map((call) => call.readArguments()[0])]) {
        const target = typeof specifier === 'string' && this.resolve(path, specifier);
        if (target && SCRIPT_EXTENSION.test(target)) paths.add(target);
      }
    }
    return [...paths];
  }

  /** Lists every call in a script, whether or not it would have been reached. */
  listCalls(path: string): ScriptCall[] {
    return this.#listNodes(path).flatMap(([node, scope]) => {
      if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return [];
      const callee = node.callee.type === 'Import' ? 'import' : readDottedName(node.callee);
      return { callee, readArguments: () => foldList(node.arguments, scope) };
    });
  }

  /** Lists the value of every `return` in a script, whether or not it would have been reached. */
  listReturnedValues(path: string): unknown[] {
    return this.#listNodes(path).flatMap(([node, scope]) =>
      node.type === 'ReturnStatement' ? [foldExpression(node.argument, scope)] : [],
    );
  }

  /** Lists a script's nodes, each with the variables that it sees. The parameters of functions are unknown. */
  #listNodes(path: string): [t.Node, ScriptScope][] {
    const nodes: [t.Node, ScriptScope][] = [];
    function collect(node: t.Node, outer: ScriptScope): void {
      const scope = 'params' in node || node.type === 'BlockStatement' ? outer.createChild() : outer;
      if ('params' in node) for (const parameter of node.params) declarePattern(parameter, () => UNKNOWN, scope);
      if (node.type === 'BlockStatement') declareBlock(node, scope);
      // The children come first, so that the calls of a chain are in the order in which they are written.
      for (const child of listChildren(node)) collect(child, scope);
      nodes.push([node, scope]);
    }
    const { program, scope } = this.load(path);
    collect(program, scope);
    return nodes;
  }

  #parse(path: string, code?: string): t.Program {
    try {
      const text = code ?? this.#files.readText(path);
      return parseScript(path.endsWith('.astro') ? (ASTRO_SCRIPT.exec(text)?.[1] ?? '') : text, path);
    } catch (error) {
      const cause = `This script cannot be parsed, so nothing is taken from it: ${(error as Error).message}`;
      this.#problems.warn(
        { file: this.#files.toAbsolutePath(path) },
        cause,
        'If it holds settings or addresses, mend it and import again.',
      );
      return parseScript('', path);
    }
  }

  #importFrom(from: string, specifier: unknown): unknown {
    if (typeof specifier !== 'string') return UNKNOWN;
    const path = this.resolve(from, specifier);
    if (!path) return this.standIns.get(specifier.replace(/^node:/, '')) ?? UNKNOWN;
    if (SCRIPT_EXTENSION.test(path) || path.endsWith('.json')) return this.readExports(path);
    // An imported picture is its path from the old site's root.
    return /\.(astro|mdx?|svelte|vue)$/.test(path) ? UNKNOWN : { default: { src: `/${path}` } };
  }

  #collectExports({ path, program, scope }: ScriptModule): ScriptObject {
    const exports = new Map<string, unknown>();
    const addMembers = (value: unknown): void => {
      for (const [name, member] of isPlainObject(value) ? Object.entries(value) : [])
        if (name !== 'default') exports.set(name, member);
    };
    for (const node of program.body) {
      if (node.type === 'ExportDefaultDeclaration') exports.set('default', foldExpression(node.declaration, scope));
      else if (node.type === 'ExportAllDeclaration') addMembers(this.#importFrom(path, node.source.value));
      else if (node.type === 'ExportNamedDeclaration') {
        // The statement is declared in an empty scope only to learn which names it exports.
        const declared = new ScriptScope(() => UNKNOWN);
        declareBlock({ ...program, body: [node] }, declared);
        for (const name of declared.listOwnNames()) exports.set(name, scope.read(name));
        for (const specifier of node.specifiers) {
          if (specifier.type !== 'ExportSpecifier') continue;
          const { name } = specifier.local;
          const value = node.source ? readProperty(this.#importFrom(path, node.source.value), name) : scope.read(name);
          exports.set(readName(specifier.exported) ?? '', value);
        }
      } else if (node.type === 'ExpressionStatement' && node.expression.type === 'AssignmentExpression') {
        const target = /^(?:module\.)?exports(?:\.(\w+))?$/.exec(readDottedName(node.expression.left));
        if (!target) continue;
        const value = foldExpression(node.expression.right, scope);
        exports.set(target[1] ?? 'default', value);
        if (!target[1]) addMembers(value);
      }
    }
    return Object.fromEntries(exports);
  }

  /** Reads the `paths` of tsconfig.json, such as `@/*` for `src/*`, and adds the usual ones. */
  #readAliases(): [prefix: string, folder: string][] {
    const file = this.#files.find(/^[tj]sconfig\.json$/);
    // The file may have comments and trailing commas, so it is read as JavaScript.
    const config = file && this.load(file, `const config = ${this.#files.readText(file)}`).scope.read('config');
    const { paths, baseUrl } = Object(readProperty(config, 'compilerOptions'));
    const base = typeof baseUrl === 'string' ? baseUrl : '.';
    const declared = Object.entries(isPlainObject(paths) ? paths : {}).map(([alias, targets]): [string, string] => {
      const target = readProperty(targets, '0');
      return [alias.replace(/\*$/, ''), `${base}/${typeof target === 'string' ? target.replace(/\*$/, '') : ''}`];
    });
    return [...declared, ['@/', 'src/'], ['~/', 'src/'], ['src/', 'src/'], ['/', '']];
  }
}

/** Returns what `require` gives for a module with these exports. */
function toRequired(exports: unknown): unknown {
  return isPlainObject(exports) && 'default' in exports ? exports.default : exports;
}
