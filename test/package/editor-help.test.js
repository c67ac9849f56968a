import { existsSync } from 'node:fs';
import manifest from 'tentpost/package.json' with { type: 'json' };
import ts from 'typescript';
import { expect, test } from 'vitest';
import { en } from '../../src/language/words/en.ts';
import { packageFile } from '../../src/package.ts';

// Checks the help that an editor shows to users of the package, by asking TypeScript about the declarations in lib/.

const entryPoints = Object.entries(manifest.exports)
  .filter(([, entry]) => entry.types && entry.default)
  .map(([subpath, { types }]) => [subpath, packageFile(types)]);

const options = { module: ts.ModuleKind.NodeNext, strict: true, lib: ['lib.es5.d.ts'], types: [] };
const host = ts.createCompilerHost(options);
// Other packages' declarations take seconds to read. Only Zod's are needed, since they give the config its type.
host.fileExists = (file) => !/\/node_modules\/(?!zod\/)/.test(file) && existsSync(file);
const program = ts.createProgram(
  entryPoints.map(([, file]) => file),
  options,
  host,
);
const checker = program.getTypeChecker();

/** Returns the declared symbol of each export of a declaration file, by its exported name. */
function readExports(file) {
  const exports = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  return new Map(
    exports.map((symbol) => [
      symbol.name,
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    ]),
  );
}

/** Lists every key below a type with its help, looking through arrays and unions. */
function listKeys(type, prefix = '') {
  if (type.isUnion()) return type.types.flatMap((member) => listKeys(member, prefix));
  if (checker.isArrayType(type)) return listKeys(checker.getTypeArguments(type)[0], prefix);
  if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return [];
  return type.getProperties().flatMap((symbol) => {
    const path = prefix + symbol.name;
    const key = { path, help: ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\s+/g, ' ') };
    // A plugin's members and Unicode's plural categories are not keys of the config.
    if (path === 'plugins' || prefix === 'theme.strings.') return [key];
    return [key, ...listKeys(checker.getTypeOfSymbol(symbol), `${path}.`)];
  });
}

const configType = readExports(packageFile(manifest.exports['.'].types)).get('UserConfig');
const configKeys = listKeys(checker.getDeclaredTypeOfSymbol(configType));

test('every config key has help that describes it, then gives its default or says that it is required', () => {
  const nestedKeys = ['filters.hashtags', 'deploy.bucket', 'theme.variables.dark.ink', 'theme.strings.archive'];
  expect(configKeys.map(({ path }) => path)).toEqual(expect.arrayContaining(nestedKeys));
  expect(configKeys.filter(({ help }) => !/\. (Default( in English)?: \S|Required)/.test(help))).toEqual([]);
});

test('the help of each string quotes its English text', () => {
  for (const [key, english] of Object.entries(en)) {
    const { help } = configKeys.find(({ path }) => path === `theme.strings.${key}`);
    for (const text of typeof english === 'string' ? [english] : Object.values(english)) {
      expect(help, key).toContain(`'${text}'`);
    }
  }
});

test.each(entryPoints)('every export of %s has an example', (_subpath, file) => {
  const exports = [...readExports(file)];
  const hasExample = (symbol) => symbol.getJsDocTags(checker).some(({ name, text }) => name === 'example' && text);
  expect(exports).not.toEqual([]);
  expect(exports.filter(([, symbol]) => !hasExample(symbol)).map(([name]) => name)).toEqual([]);
});
