import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { createTempFolder } from '../support/folders.js';
import { runProgram } from '../support/sites.js';

test('two exported types with one name fail the lint, and a private one does not count', async () => {
  const checkout = createTempFolder({
    'src/a.ts': 'export interface Entry {}\nexport type Page = string;',
    'src/b.ts': 'export class Entry {}\ntype Page = number;',
  });
  expect(await runProgram(process.execPath, [packageFile('scripts/check-type-names.ts'), checkout])).toMatchObject({
    status: 1,
    stderr: 'Entry is exported by src/a.ts and src/b.ts. Give each a name of its own.\n',
  });
});
