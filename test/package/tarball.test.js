import { globSync, readFileSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';

test('no file of the package holds a path of the machine that built it', () => {
  const root = resolve(packageFile('.'));
  const folders = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).files;
  const files = [
    'package.json',
    'README.md',
    ...globSync(
      folders.map((folder) => `${folder}/**/*.*`),
      { cwd: root },
    ),
  ];
  expect(files).toContain('lib/theme/server/entry.mjs');

  // The theme is compiled in a temporary folder, so a leaked path may also name that folder, or be relative to it.
  const temporary = realpathSync(tmpdir());
  const starts = ['"', "'", '`', ' ', 'file://'].map((before) => `${before}${root}/`);
  const paths = [...starts, `${relative(join(temporary, 'stage'), root)}/`, join(temporary, 'tentpost-')];
  const found = files.flatMap((file) => {
    const text = readFileSync(packageFile(file), 'utf8');
    return paths.filter((path) => text.includes(path)).map((path) => `${file} holds ${path}`);
  });
  expect(found).toEqual([]);
});

test('the lock file names no registry', () => {
  const { packages } = JSON.parse(readFileSync(packageFile('package-lock.json'), 'utf8'));
  expect(Object.keys(packages).filter((name) => packages[name].resolved)).toEqual([]);
});
