import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

// Checks that no two exported types share a name, so that a search for one finds only that one:
// node scripts/check-type-names.ts [CHECKOUT]

const root = process.argv[2] ?? join(import.meta.dirname, '..');
const declarations = globSync('{src,integrations}/**/*.ts', { cwd: root })
  .sort()
  .flatMap((file) => {
    const matches = readFileSync(join(root, file), 'utf8').matchAll(
      /^export (?:abstract )?(?:interface|type|class) (\w+)/gm,
    );
    return Array.from(matches, ([, name]) => ({ name, file }));
  });

for (const [name, uses] of Map.groupBy(declarations, ({ name }) => name)) {
  if (uses.length === 1) continue;
  console.error(`${name} is exported by ${uses.map(({ file }) => file).join(' and ')}. Give each a name of its own.`);
  process.exitCode = 1;
}
