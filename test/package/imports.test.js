import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { createTempFolder } from '../support/folders.js';
import { runProgram } from '../support/sites.js';

function check(files) {
  return runProgram(process.execPath, [packageFile('scripts/check-imports.ts'), createTempFolder(files)]);
}

test('imports of lower layers pass the check', async () => {
  const result = await check({
    'src/cli/a.ts': "import '../model/b.ts';\nimport '../model/c.ts';",
    'src/model/b.ts': "import './c.ts';",
    'src/model/c.ts': "// import './b.ts';",
  });
  expect(result).toMatchObject({ status: 0, stdout: 'Imports run one way in 3 files.\n' });
});

test('an import of a higher layer, of a sibling or in a cycle fails the check', async () => {
  const { status, stderr } = await check({
    'src/model/a.ts': "import type { Words } from '../language/a.ts';",
    'src/companion/core/a.ts': "await import('../federation/tent/a.ts');",
    'src/companion/federation/tent/a.ts': "export * from '../websub/a.ts';",
    'src/companion/federation/websub/a.ts': "type Handler = import('../../server/a.ts').Handler;",
    'src/theme/A.astro': "---\nimport B from './B.astro';\n---\n<B>It's</B><script>import '../build/a.ts';</script>",
    'src/theme/B.astro': "---\nimport type { Props } from './A.astro';\n---\n",
    'src/utils/a.ts': '',
  });
  expect(status).toBe(1);
  expect(stderr.match(/^.*?(?=, but|\. Add|$)/gm).filter(Boolean)).toEqual([
    'src/companion/core/a.ts imports src/companion/federation/tent/a.ts',
    'src/companion/federation/tent/a.ts imports src/companion/federation/websub/a.ts',
    'src/companion/federation/websub/a.ts imports src/companion/server/a.ts',
    'src/model/a.ts imports src/language/a.ts',
    'src/theme/A.astro imports src/build/a.ts',
    'src/utils/a.ts: utils has no place in the order',
    'These import each other: src/theme/A.astro > src/theme/B.astro > src/theme/A.astro',
  ]);
});
