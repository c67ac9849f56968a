import { chmodSync, cpSync, existsSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { describe, expect, test } from 'vitest';
import { prepareDataDir } from '../../src/cli/command.ts';
import { resolvePrivateFile } from '../../src/cli/private-paths.ts';
import { migrate } from '../../src/companion/store/migrate.ts';
import { SQLITE_FILES } from '../../src/model/stored-data.ts';
import { BACKUP, copyFixtureData, createBackupPath } from '../companion/backup/support.js';
import { runCommand } from '../support/commands.js';
import { openTestDatabase } from '../support/databases.js';
import { createTempFolder } from '../support/folders.js';
import { createTestSite, runTentpost } from '../support/sites.js';

const readMode = (...path) => statSync(join(...path)).mode & 0o777;
const serve = (site, ...args) => runCommand(['serve', '--port', '0', ...args], { cwd: site.root });

function createCommittedSite(files) {
  const site = createTestSite(files);
  site.commit();
  return site;
}

describe('the data folder', () => {
  test('is made private to its owner, even if it had wider permissions', async () => {
    const { dataDir } = copyFixtureData();
    await migrate(await openTestDatabase(dataDir));
    for (const name of ['.', ...SQLITE_FILES]) chmodSync(join(dataDir, name), 0o755);
    await openTestDatabase(dataDir);
    expect(['.', ...SQLITE_FILES].map((name) => readMode(dataDir, name) & 0o077)).toEqual([0, 0, 0, 0]);
  });

  test('keeps its permissions if it holds other files, while the database in it is made private', async () => {
    const folder = createTempFolder({ 'notes.txt': '' });
    chmodSync(folder, 0o755);
    await migrate(await openTestDatabase(folder));
    expect(['.', ...SQLITE_FILES].map((name) => readMode(folder, name))).toEqual([0o755, 0o600, 0o600, 0o600]);
    expect(existsSync(join(folder, '.gitignore'))).toBe(false);
  });

  test('hides itself from git, also if it was copied without its ignore file', async () => {
    const site = createCommittedSite();
    cpSync(copyFixtureData().dataDir, join(site.root, 'data'), { recursive: true });
    await prepareDataDir(site.root, join(site.root, 'data'), {});
    expect(site.git('status', '--porcelain')).toBe('');
  });

  test('is refused where git would track it, or already does', async () => {
    const site = createCommittedSite({ 'notes/a.txt': '', 'tracked/companion.sqlite': '' });
    for (const name of ['.', 'notes', 'tracked'])
      await expect(prepareDataDir(site.root, join(site.root, name), {}), name).rejects.toThrow('Git does not ignore');
  });

  test.each([
    [['--data', 'public/data'], 'public/data'],
    [['--data', 'www/data', '--site', 'www'], 'www/data'],
  ])('is refused by serve %j, before any key is made', async (args, folder) => {
    const site = createTestSite();
    expect(await serve(site, ...args)).toMatchObject({ status: 1, stderr: expect.stringContaining('be published') });
    expect(existsSync(join(site.root, folder))).toBe(false);
  });
});

describe('a backup', () => {
  test('is refused in the site, in its output, and where git would track it', async () => {
    const site = createCommittedSite({ 'public/a.txt': '' });
    const outside = createTempFolder({ 'built/.tentpost-files': '' });
    symlinkSync(join(site.root, 'public'), join(outside, 'link'));
    const resolveBackupPath = (...path) =>
      resolvePrivateFile(join(...path), { root: site.root, config: { deploy: { path: 'www' } } });

    for (const folder of ['content', 'public', 'dist', 'www'])
      await expect(resolveBackupPath(site.root, folder, 'b'), folder).rejects.toThrow('would be published');
    for (const folder of ['built', 'link'])
      await expect(resolveBackupPath(outside, folder, 'b')).rejects.toThrow('be published');
    for (const { root } of [site, createCommittedSite()])
      await expect(resolveBackupPath(root, 'b')).rejects.toThrow('Git does not');

    site.write({ '.gitignore': '/b\n' });
    for (const folder of [site.root, outside]) expect(await resolveBackupPath(folder, 'b')).toBe(join(folder, 'b'));
  });

  test('that is refused says where to put it', async () => {
    const site = createCommittedSite();
    const backUp = (...args) =>
      runCommand(['backup', ...args, '--data', copyFixtureData().dataDir], { cwd: site.root });
    expect(await backUp('b.jsonl')).toMatchObject({ status: 1, stderr: expect.stringContaining('~/blog-backup') });
    expect(await backUp()).toMatchObject({ status: 2 });
    expect(site.git('status', '--porcelain')).toBe('');
  });
});

test('a build refuses a database or a backup that has got into public/', async () => {
  const site = createTestSite({ 'public/old.txt': readFileSync(BACKUP), 'public/fine.jsonl': '{"kind":"other"}\n' });
  cpSync(copyFixtureData().dataDir, join(site.root, 'data'), { recursive: true });
  symlinkSync('../data', join(site.root, 'public/files'));
  expect(Boolean(await site.tryBuild())).toBe(false);
  expect(site.problems.map(({ file }) => file)).toEqual(['public/files/companion.sqlite', 'public/old.txt']);
});

test('a damaged row of private keys is not printed in the error', async () => {
  const { dataDir } = copyFixtureData();
  const database = new DatabaseSync(join(dataDir, 'companion.sqlite'));
  database.exec("UPDATE settings SET value = rtrim(value, '}') WHERE name = 'activitypub.keys'");
  database.close();
  const { status, stderr } = await runTentpost(['serve', '--port', '0', '--data', dataDir], {
    cwd: createTestSite().root,
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining('JSON')]);
  expect(stderr).not.toMatch(/KEY|MII/);
});

test.each(['WAL', 'DELETE'])('no command changes a byte of a newer database (journal mode %s)', async (mode) => {
  const [site, { dataDir: live }, dataDir] = [createTestSite(), copyFixtureData(), createTempFolder()];
  const database = new DatabaseSync(join(live, 'companion.sqlite'));
  database.exec(`PRAGMA journal_mode = ${mode}; INSERT INTO migrations VALUES (999)`);
  // The database is copied while open, to look as it does after a crash. With WAL, the new format is only in the log.
  const names = SQLITE_FILES.slice(0, mode === 'WAL' ? 2 : 1);
  const readDatabaseFiles = (folder) =>
    Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'hex')]));
  for (const name of names) cpSync(join(live, name), join(dataDir, name));
  database.close();

  const before = readDatabaseFiles(dataDir);
  for (const command of [
    ['serve', '--port', '0'],
    ['backup', createBackupPath()],
    ['restore', BACKUP],
  ]) {
    const { status, stderr } = await runCommand([...command, '--data', dataDir], { cwd: site.root });
    expect([status, stderr], command[0]).toEqual([1, expect.stringContaining('of format 999')]);
    expect(readDatabaseFiles(dataDir), command[0]).toEqual(before);
  }
});
