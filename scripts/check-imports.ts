import { globSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import ts from 'typescript';

// Checks that imports run one way, types and Astro components included: node scripts/check-imports.ts [CHECKOUT]

const PROTOCOLS = ['activitypub', 'tent', 'webmention', 'websub', 'oauth2', 'micropub', 'pump', 'mediagoblin'];

/** From the top down. A part may import only from the rows below its own, so never from a part beside it. */
const LAYERS = [
  ['integrations'],
  ['cli', 'index.ts', 'site.ts'],
  ['companion', 'doctor'],
  [...PROTOCOLS.map((name) => `companion/${name}`), 'companion/site-files', 'companion/backup'],
  ['companion/apps'],
  ['companion/admin'],
  ['companion/owner', 'companion/responses'],
  ['companion/core'],
  ['companion/store', 'import'],
  ['authoring'],
  ['publish', 'preview'],
  ['build'],
  ['content'],
  ['plugins'],
  ['theme'],
  ['feeds', 'storage'],
  ['contract'],
  ['config'],
  ['tfm', 'media'],
  ['language', 'git', 'cache', 'lock.ts', 'threads.ts'],
  ['model', 'package.ts'],
];

/** Each file, with the files that it imports. */
type Graph = Map<string, string[]>;

const graph = readGraph(process.argv[2] ?? join(import.meta.dirname, '..'));
const faults = [...breachesOfOrder(graph), ...cyclesIn(graph)];
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
else console.log(`Imports run one way in ${graph.size} files.`);

function readGraph(root: string): Graph {
  const found = globSync('{src,integrations}/**/*.{ts,js,astro}', { cwd: root });
  const files = found.map((file) => file.replaceAll(sep, '/')).sort();
  return new Map(files.map((file) => [file, importsOf(file, readFileSync(join(root, file), 'utf8'))]));
}

function importsOf(file: string, text: string): string[] {
  const imported = new Set<string>();
  function visit(node: ts.Node): void {
    const specifier = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier) && specifier.text.startsWith('.')) {
      imported.add(posix.join(posix.dirname(file), specifier.text.replace(/\?.*/, '')));
    }
    ts.forEachChild(node, visit);
  }
  const code = file.endsWith('.astro') ? codeOfComponent(text) : text;
  visit(ts.createSourceFile(file, code, ts.ScriptTarget.Latest));
  return [...imported];
}

/** Its front matter and its scripts. */
function codeOfComponent(text: string): string {
  const blocks = text.matchAll(/^---$(.*?)^---$|<script\b[^>]*(?<!\/)>(.*?)<\/script>/gms);
  return Array.from(blocks, ([, frontMatter, script]) => frontMatter ?? script).join('\n');
}

function specifierOf(node: ts.Node): ts.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) return node.arguments[0];
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal;
  return undefined;
}

/** A folder or file of `src/`, or a folder of the companion. */
function partOf(file: string): string {
  const [part = ''] = file.replace(/^src\//, '').match(/^(companion\/[^/]+(?=\/)|[^/]+)/) ?? [];
  return part;
}

function depthOf(part: string): number {
  return LAYERS.findIndex((row) => row.includes(part));
}

function* breachesOfOrder(graph: Graph): Generator<string> {
  for (const [file, imported] of graph) {
    const part = partOf(file);
    if (depthOf(part) < 0) {
      yield `${file}: ${part} has no place in the order. Add it to LAYERS in scripts/check-imports.ts.`;
      continue;
    }
    for (const target of imported) {
      const other = partOf(target);
      // A part that has no place is reported at its own files.
      if (other === part || depthOf(other) < 0 || depthOf(other) > depthOf(part)) continue;
      yield `${file} imports ${target}, but ${other} is not below ${part}. Move what both need further down.`;
    }
  }
}

function cyclesIn(graph: Graph): string[] {
  const cycles: string[] = [];
  const done = new Set<string>();
  function walk(file: string, trail: string[]): void {
    if (trail.includes(file)) {
      cycles.push(`These import each other: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`);
    } else if (!done.has(file)) {
      for (const target of graph.get(file) ?? []) walk(target, [...trail, file]);
      done.add(file);
    }
  }
  for (const file of graph.keys()) walk(file, []);
  return cycles;
}
