import { globSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import ts from 'typescript';

// Checks that each part of the code imports only from lower layers, and that no files import each other in a cycle.
// Type imports and Astro components are included. Usage: node scripts/check-imports.ts [CHECKOUT]

const FEDERATION = ['activitypub', 'tent', 'webmention', 'websub'].map((name) => `companion/federation/${name}`);
const APP_APIS = ['oauth2', 'micropub', 'pump', 'mediagoblin', 'tent'].map((name) => `companion/app-apis/${name}`);

/** Tent's API for apps shares its wire formats and signatures with Tent's federation, as they are one protocol. */
const EXCEPTIONS = new Set(['companion/app-apis/tent > companion/federation/tent']);

/** The layers, from the top down. A part may import only from rows below its own, and never from its own row. */
const LAYERS = [
  ['integrations'],
  ['cli', 'index.ts', 'site.ts', 'companion/index.ts'],
  ['companion/server', 'doctor'],
  [...FEDERATION, ...APP_APIS, 'companion/public/site-files', 'companion/backup'],
  ['companion/app-apis/shared'],
  ['companion/owner/admin'],
  ['companion/owner/shared', 'companion/public/responses'],
  ['companion/core'],
  ['companion/store', 'import'],
  ['authoring'],
  ['publish', 'preview', 'compare'],
  ['build'],
  ['content'],
  ['plugins'],
  ['theme'],
  ['feeds', 'storage'],
  ['contract'],
  ['config'],
  ['tfm', 'media'],
  ['language', 'git', 'cache'],
  ['model', 'runtime'],
];

/** Maps each file to the files that it imports. */
type ImportGraph = Map<string, string[]>;

const graph = readGraph(process.argv[2] ?? join(import.meta.dirname, '..'));
const violations = [...findLayerViolations(graph), ...findCycles(graph)];
for (const violation of violations) console.error(violation);
if (violations.length > 0) process.exitCode = 1;
else console.log(`Imports run one way in ${graph.size} files.`);

function readGraph(root: string): ImportGraph {
  const found = globSync('{src,integrations}/**/*.{ts,js,astro}', { cwd: root });
  const files = found.map((file) => file.replaceAll(sep, '/')).sort();
  return new Map(files.map((file) => [file, listImports(file, readFileSync(join(root, file), 'utf8'))]));
}

/** Lists the files that a file imports by a relative path. A query such as `?raw` is dropped. */
function listImports(file: string, text: string): string[] {
  const imported = new Set<string>();
  function visit(node: ts.Node): void {
    const specifier = findSpecifier(node);
    if (specifier && ts.isStringLiteralLike(specifier) && specifier.text.startsWith('.')) {
      imported.add(posix.join(posix.dirname(file), specifier.text.replace(/\?.*/, '')));
    }
    ts.forEachChild(node, visit);
  }
  const code = file.endsWith('.astro') ? extractComponentCode(text) : text;
  visit(ts.createSourceFile(file, code, ts.ScriptTarget.Latest));
  return [...imported];
}

/** Returns an Astro component's code: the front matter between `---` lines, and each `<script>` that has content. */
function extractComponentCode(text: string): string {
  const blocks = text.matchAll(/^---$(.*?)^---$|<script\b[^>]*(?<!\/)>(.*?)<\/script>/gms);
  return Array.from(blocks, ([, frontMatter, script]) => frontMatter ?? script).join('\n');
}

/** Returns the module name in an `import`, an `export ... from`, or an `import()` call or type. */
function findSpecifier(node: ts.Node): ts.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) return node.arguments[0];
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal;
  return undefined;
}

/**
 * Returns the part that a file belongs to, as `LAYERS` names it. That is the first segment of its path under `src/`,
 * under `companion/`, or under one of the companion's four groups, such as `companion/federation/`.
 */
function findPart(file: string): string {
  const [part = ''] =
    file.replace(/^src\//, '').match(/^(companion\/((federation|app-apis|owner|public)\/)?)?[^/]+/) ?? [];
  return part;
}

/** Returns the index of the part's row in `LAYERS`, or -1 if the part is not listed. */
function findLayer(part: string): number {
  return LAYERS.findIndex((row) => row.includes(part));
}

function* findLayerViolations(graph: ImportGraph): Generator<string> {
  for (const [file, imported] of graph) {
    const part = findPart(file);
    if (findLayer(part) < 0) {
      yield `${file}: ${part} has no place in the order. Add it to LAYERS in scripts/check-imports.ts.`;
      continue;
    }
    for (const target of imported) {
      const targetPart = findPart(target);
      // A part that is missing from `LAYERS` is reported for its own files, and not for each import of them.
      if (targetPart === part || findLayer(targetPart) < 0 || findLayer(targetPart) > findLayer(part)) continue;
      if (EXCEPTIONS.has(`${part} > ${targetPart}`)) continue;
      yield `${file} imports ${target}, but ${targetPart} is not below ${part}. Move what both need further down.`;
    }
  }
}

function findCycles(graph: ImportGraph): string[] {
  const cycles: string[] = [];
  const done = new Set<string>();
  function walk(file: string, importChain: string[]): void {
    if (importChain.includes(file)) {
      cycles.push(`These import each other: ${[...importChain.slice(importChain.indexOf(file)), file].join(' > ')}`);
    } else if (!done.has(file)) {
      for (const target of graph.get(file) ?? []) walk(target, [...importChain, file]);
      done.add(file);
    }
  }
  for (const file of graph.keys()) walk(file, []);
  return cycles;
}
