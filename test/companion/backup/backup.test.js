import { hash, randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { backUp } from '../../../src/companion/backup/back-up.ts';
import { restore } from '../../../src/companion/backup/restore.ts';
import { rawSql, sql } from '../../../src/companion/store/database.ts';
import { applyMigrations, MIGRATIONS, migrate } from '../../../src/companion/store/migrate.ts';
import { withStoreSnapshot } from '../../../src/companion/store/open.ts';
import { listTableColumns } from '../../../src/companion/store/table-columns.ts';
import { startBlog } from '../../support/companion.js';
import { openTestDatabase } from '../../support/databases.js';
import { readFiles } from '../../support/folders.js';
import {
  BACKUP,
  copyFixtureData,
  createBackupPath,
  createEmptyStore,
  dumpTables,
  restoreFixtureBackup,
} from './support.js';

const LINES = readFileSync(BACKUP, 'utf8').trimEnd().split('\n');
const KEY_LINE = LINES.findIndex((line) => line.includes('PRIVATE KEY'));
/** Today's migrations, plus one that a future release might add. */
const FUTURE_MIGRATIONS = [
  ...MIGRATIONS,
  ["CREATE TABLE later (note TEXT); ALTER TABLE blocks ADD COLUMN why TEXT DEFAULT 'old'"],
];

const joinLines = (lines) => lines.map((line) => `${line}\n`).join('');

function writeTempFile(text) {
  const file = createBackupPath();
  writeFileSync(file, text);
  return file;
}

/** Returns the fixture's text with `change` applied to its lines, and a new checksum line as the manual describes. */
function editBackup(change) {
  const text = joinLines(change(LINES.slice(0, -1)));
  return `${text}${JSON.stringify({ sha256: hash('sha256', text) })}\n`;
}

describe('a backup', () => {
  test('carries every row of every table, and the uploads, from SQLite and back to it', async () => {
    const first = copyFixtureData();
    await migrate(await openTestDatabase(first.store));
    const original = await dumpTables(first.store);
    // Every table needs a row in the fixture, including one that a later migration adds, or the round trip would prove
    // nothing about it.
    expect(Object.keys(original).filter((table) => original[table].length === 0)).toEqual([]);

    const { dataDir } = await createEmptyStore();
    let from = first;
    for (const to of [await createEmptyStore(), { store: dataDir, dataDir }]) {
      const file = createBackupPath();
      expect(await backUp({ ...from, file })).toMatchObject({ followers: 3, responses: 1, missingUploads: 0 });
      expect(statSync(file).mode & 0o777).toBe(0o600);
      expect(readdirSync(dirname(file))).toEqual(['backup.jsonl']);
      await restore({ ...to, file });
      expect(await dumpTables(to.store)).toEqual(original);
      expect(readFiles(join(to.dataDir, 'queue'))).toEqual(readFiles(join(first.dataDir, 'queue')));
      from = to;
    }
  });

  test('takes its tables and columns from the migrations', () => {
    expect(listTableColumns(FUTURE_MIGRATIONS).get('later')).toEqual(['note']);
    expect(listTableColumns(FUTURE_MIGRATIONS).get('blocks')).toEqual(['subject', 'since', 'why']);
  });

  test('carries many rows, awkward text and an upload of many lines', async () => {
    const [from, to, file] = [await restoreFixtureBackup(), await createEmptyStore(), createBackupPath()];
    const database = await openTestDatabase(from.store);
    await database.transaction(async () => {
      for (let number = 0; number < 450; number++)
        await database.query(sql`INSERT INTO nonces VALUES (${`'"\\\r\n\u2028⛺ ${number}`}, ${2 ** 53 - 1})`);
      await database.query(sql`INSERT INTO settings VALUES ('long', ${'⛺'.repeat(1_100_000)})`);
      await database.query(sql`INSERT INTO uploads VALUES ('large', 'app', 0, '{}'), ('lost', 'app', 0, '{}')`);
    });
    const bytes = randomBytes(300_001);
    writeFileSync(join(from.dataDir, 'queue/large'), bytes);
    expect(await backUp({ ...from, file })).toMatchObject({ missingUploads: 1 });
    await restore({ ...to, file });
    expect(await dumpTables(to.store)).toEqual(await dumpTables(from.store));
    expect(readFileSync(join(to.dataDir, 'queue/large')).equals(bytes)).toBe(true);
  });

  test('is a consistent snapshot, and blocks no writer', async () => {
    const { store } = await restoreFixtureBackup();
    const database = await openTestDatabase(store);
    const before = await dumpTables(store);
    const rowCounts = await withStoreSnapshot(store, async ({ streamRows }) => {
      const contacts = [];
      for await (const contact of streamRows(sql`SELECT id FROM contacts`)) {
        contacts.push(contact);
        for (const table of ['contacts', 'responses']) await database.query(rawSql(`DELETE FROM ${table}`));
      }
      return [contacts.length, (await Array.fromAsync(streamRows(sql`SELECT id FROM responses`))).length];
    });
    expect(rowCounts).toEqual([before.contacts.length, before.responses.length]);
    expect(await dumpTables(store)).toMatchObject({ contacts: [], responses: [] });
  });

  test('of a store that does not exist is an error, and creates nothing', async () => {
    const [paths, file] = [await createEmptyStore(), createBackupPath()];
    await expect(backUp({ ...paths, file })).rejects.toThrow('nothing to back up');
    expect([existsSync(file), existsSync(paths.dataDir)]).toEqual([false, false]);
    expect(await dumpTables(paths.store)).toEqual({});
  });

  test('replaces only an earlier backup of the same companion', async () => {
    const paths = await restoreFixtureBackup();
    const earlier = writeTempFile(joinLines(LINES.slice(0, 2)));
    await backUp({ ...paths, file: earlier });
    expect(readFileSync(earlier, 'utf8')).toContain('"sha256"');

    const notes = writeTempFile('My notes');
    await expect(backUp({ ...paths, file: notes })).rejects.toThrow('is not a backup');
    await expect(backUp({ ...paths, file: dirname(notes) })).rejects.toThrow('is not a backup');
    await expect(backUp({ ...paths, file: join(createBackupPath(), 'a') })).rejects.toThrow('There is no folder');
    expect(readFileSync(notes, 'utf8')).toBe('My notes');

    const other = await createEmptyStore();
    await startBlog({ database: await openTestDatabase(other.store) });
    await expect(backUp({ ...other, file: earlier })).rejects.toThrow('another key');
  });

  test('that fails half way leaves the earlier one', async () => {
    const [paths, file] = [await restoreFixtureBackup(), writeTempFile(joinLines(LINES))];
    await (await openTestDatabase(paths.store)).query(sql`DROP TABLE websub_topics`);
    await expect(backUp({ ...paths, file })).rejects.toThrow('websub_topics');
    expect(readFiles(dirname(file))).toEqual({ 'backup.jsonl': readFileSync(BACKUP, 'latin1') });
  });
});

describe('a restore', () => {
  const repeatKeyRow = (lines) => [...lines, lines[KEY_LINE]];
  test.each([
    ['that has lost its last line', joinLines(LINES.slice(0, -1)), 'cut short'],
    ['that ends inside the key', joinLines(LINES.slice(0, KEY_LINE + 1)).slice(0, -200), 'neither a row'],
    ['that has lost a row', joinLines(LINES.toSpliced(3, 1)), 'digest does not match'],
    ['with a changed letter', joinLines(LINES).replace('tient', 'tiens'), 'digest does not match'],
    ['with more after its ending', joinLines([...LINES, ...LINES]), 'after its ending'],
    ['that is empty', '', 'is not a backup'],
    ['of a newer format', joinLines(LINES).replace('"format":1', '"format":999'), 'of format 999'],
    ['with an unknown table', editBackup((lines) => [...lines, '{"table":"x","row":{}}']), 'fits no table'],
    ['with a path for an upload', editBackup((lines) => [...lines, '{"upload":"../a","bytes":""}']), 'neither a row'],
    ['whose last row the database refuses', editBackup(repeatKeyRow), /unique/i],
  ])('refuses a file %s, quotes no key, and leaves the store empty', async (_, text, cause) => {
    const paths = await createEmptyStore();
    const failure = await restore({ ...paths, file: writeTempFile(text) }).catch((error) => error);
    expect(failure).toMatchObject({ name: 'UserError', message: expect.stringMatching(cause) });
    expect(inspect(failure)).not.toMatch(/KEY|MII/);
    expect(await dumpTables(paths.store)).toEqual({});
    expect(existsSync(join(paths.dataDir, 'queue'))).toBe(false);
  });

  test('keeps no row if an upload cannot be written, and works once that is fixed', async () => {
    const { store } = await createEmptyStore();
    const dataDir = writeTempFile('In the way');
    await expect(restore({ store, dataDir, file: BACKUP })).rejects.toThrow(dataDir);
    expect(await dumpTables(store)).toEqual({});
    rmSync(dataDir);
    expect(await restore({ store, dataDir, file: BACKUP })).toMatchObject({ followers: 3 });
  });

  test('refuses the store of a companion that has only just started, and leaves it as it is', async () => {
    const paths = await createEmptyStore();
    await startBlog({ database: await openTestDatabase(paths.store) });
    const before = await dumpTables(paths.store);
    await expect(restore({ ...paths, file: BACKUP })).rejects.toMatchObject({
      message: expect.stringContaining('first start'),
      fix: expect.stringMatching(/^Stop .* and restore again/),
    });
    expect(await dumpTables(paths.store)).toEqual(before);
  });

  test('migrates an older backup, also into tables that already exist and are empty', async () => {
    const paths = await createEmptyStore();
    await migrate(await openTestDatabase(paths.store));
    await restore({ ...paths, file: BACKUP }, FUTURE_MIGRATIONS);
    const { blocks, later, migrations } = await dumpTables(paths.store);
    expect([JSON.parse(blocks[0]).why, later, migrations.length]).toEqual(['old', [], FUTURE_MIGRATIONS.length]);
  });
});

test('a store of a newer format is neither backed up nor restored into', async () => {
  const [paths, file] = [await restoreFixtureBackup(), createBackupPath()];
  await applyMigrations(await openTestDatabase(paths.store), FUTURE_MIGRATIONS);
  const before = await dumpTables(paths.store);
  await expect(backUp({ ...paths, file })).rejects.toThrow(`of format ${FUTURE_MIGRATIONS.length}`);
  await expect(restore({ ...paths, file: BACKUP })).rejects.toThrow(`of format ${FUTURE_MIGRATIONS.length}`);
  expect([existsSync(file), await dumpTables(paths.store)]).toEqual([false, before]);
});

test("a database's error does not quote the row", async () => {
  const database = await openTestDatabase((await restoreFixtureBackup()).store);
  const error = await database.query(sql`INSERT INTO settings VALUES (NULL, ${'hush'}), ('a', NULL)`).catch(inspect);
  expect(error).toMatch(/not.null/i);
  expect(error).not.toContain('hush');
});
