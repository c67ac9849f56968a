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
import { listTableColumns } from '../../../src/companion/store/schema.ts';
import { startBlog } from '../../support/companion.js';
import { databaseAt } from '../../support/databases.js';
import { readFiles } from '../../support/folders.js';
import { BACKUP, contentsOf, copyOfData, emptyPlaces, newFile, restoredPlaces } from './support.js';

const LINES = readFileSync(BACKUP, 'utf8').trimEnd().split('\n');
const KEY_LINE = LINES.findIndex((line) => line.includes('PRIVATE KEY'));
/** Today's migrations, plus one that a future release might add. */
const LATER = [...MIGRATIONS, ["CREATE TABLE later (note TEXT); ALTER TABLE blocks ADD COLUMN why TEXT DEFAULT 'old'"]];

const textOf = (lines) => lines.map((line) => `${line}\n`).join('');

function fileWith(text) {
  const file = newFile();
  writeFileSync(file, text);
  return file;
}

/** Returns the fixture's text with `change` applied to its lines, and a new checksum line as the manual describes. */
function resealed(change) {
  const text = textOf(change(LINES.slice(0, -1)));
  return `${text}${JSON.stringify({ sha256: hash('sha256', text) })}\n`;
}

describe('a backup', () => {
  test('carries every row of every table, and the uploads, from SQLite and back to it', async () => {
    const first = copyOfData();
    await migrate(await databaseAt(first.store));
    const original = await contentsOf(first.store);
    // Every table needs a row in the fixture, including one that a later migration adds, or the round trip would prove
    // nothing about it.
    expect(Object.keys(original).filter((table) => original[table].length === 0)).toEqual([]);

    const { dataDir } = await emptyPlaces();
    let from = first;
    for (const to of [await emptyPlaces(), { store: dataDir, dataDir }]) {
      const file = newFile();
      expect(await backUp({ ...from, file })).toMatchObject({ followers: 3, responses: 1, missingUploads: 0 });
      expect(statSync(file).mode & 0o777).toBe(0o600);
      expect(readdirSync(dirname(file))).toEqual(['backup.jsonl']);
      await restore({ ...to, file });
      expect(await contentsOf(to.store)).toEqual(original);
      expect(readFiles(join(to.dataDir, 'queue'))).toEqual(readFiles(join(first.dataDir, 'queue')));
      from = to;
    }
  });

  test('takes its tables and columns from the migrations', () => {
    expect(listTableColumns(LATER).get('later')).toEqual(['note']);
    expect(listTableColumns(LATER).get('blocks')).toEqual(['subject', 'since', 'why']);
  });

  test('carries many rows, awkward text and an upload of many lines', async () => {
    const [from, to, file] = [await restoredPlaces(), await emptyPlaces(), newFile()];
    const database = await databaseAt(from.store);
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
    expect(await contentsOf(to.store)).toEqual(await contentsOf(from.store));
    expect(readFileSync(join(to.dataDir, 'queue/large')).equals(bytes)).toBe(true);
  });

  test('is a consistent snapshot, and blocks no writer', async () => {
    const { store } = await restoredPlaces();
    const database = await databaseAt(store);
    const before = await contentsOf(store);
    const seen = await withStoreSnapshot(store, async ({ streamRows }) => {
      const contacts = [];
      for await (const contact of streamRows(sql`SELECT id FROM contacts`)) {
        contacts.push(contact);
        for (const table of ['contacts', 'responses']) await database.query(rawSql(`DELETE FROM ${table}`));
      }
      return [contacts.length, (await Array.fromAsync(streamRows(sql`SELECT id FROM responses`))).length];
    });
    expect(seen).toEqual([before.contacts.length, before.responses.length]);
    expect(await contentsOf(store)).toMatchObject({ contacts: [], responses: [] });
  });

  test('of a store that does not exist is an error, and creates nothing', async () => {
    const [places, file] = [await emptyPlaces(), newFile()];
    await expect(backUp({ ...places, file })).rejects.toThrow('nothing to back up');
    expect([existsSync(file), existsSync(places.dataDir)]).toEqual([false, false]);
    expect(await contentsOf(places.store)).toEqual({});
  });

  test('replaces only an earlier backup of the same companion', async () => {
    const places = await restoredPlaces();
    const earlier = fileWith(textOf(LINES.slice(0, 2)));
    await backUp({ ...places, file: earlier });
    expect(readFileSync(earlier, 'utf8')).toContain('"sha256"');

    const notes = fileWith('My notes');
    await expect(backUp({ ...places, file: notes })).rejects.toThrow('is not a backup');
    await expect(backUp({ ...places, file: dirname(notes) })).rejects.toThrow('is not a backup');
    await expect(backUp({ ...places, file: join(newFile(), 'a') })).rejects.toThrow('There is no folder');
    expect(readFileSync(notes, 'utf8')).toBe('My notes');

    const other = await emptyPlaces();
    await startBlog({ database: await databaseAt(other.store) });
    await expect(backUp({ ...other, file: earlier })).rejects.toThrow('another key');
  });

  test('that fails half way leaves the earlier one', async () => {
    const [places, file] = [await restoredPlaces(), fileWith(textOf(LINES))];
    await (await databaseAt(places.store)).query(sql`DROP TABLE websub_topics`);
    await expect(backUp({ ...places, file })).rejects.toThrow('websub_topics');
    expect(readFiles(dirname(file))).toEqual({ 'backup.jsonl': readFileSync(BACKUP, 'latin1') });
  });
});

describe('a restore', () => {
  const twice = (lines) => [...lines, lines[KEY_LINE]];
  test.each([
    ['that has lost its last line', textOf(LINES.slice(0, -1)), 'cut short'],
    ['that ends inside the key', textOf(LINES.slice(0, KEY_LINE + 1)).slice(0, -200), 'neither a row'],
    ['that has lost a row', textOf(LINES.toSpliced(3, 1)), 'digest does not match'],
    ['with a changed letter', textOf(LINES).replace('tient', 'tiens'), 'digest does not match'],
    ['with more after its ending', textOf([...LINES, ...LINES]), 'after its ending'],
    ['that is empty', '', 'is not a backup'],
    ['of a newer format', textOf(LINES).replace('"format":1', '"format":999'), 'of format 999'],
    ['with an unknown table', resealed((lines) => [...lines, '{"table":"x","row":{}}']), 'fits no table'],
    ['with a path for an upload', resealed((lines) => [...lines, '{"upload":"../a","bytes":""}']), 'neither a row'],
    ['whose last row the database refuses', resealed(twice), /unique/i],
  ])('refuses a file %s, quotes no key, and leaves the store empty', async (_, text, cause) => {
    const places = await emptyPlaces();
    const fault = await restore({ ...places, file: fileWith(text) }).catch((caught) => caught);
    expect(fault).toMatchObject({ name: 'UserError', message: expect.stringMatching(cause) });
    expect(inspect(fault)).not.toMatch(/KEY|MII/);
    expect(await contentsOf(places.store)).toEqual({});
    expect(existsSync(join(places.dataDir, 'queue'))).toBe(false);
  });

  test('keeps no row if an upload cannot be written, and works once that is fixed', async () => {
    const { store } = await emptyPlaces();
    const dataDir = fileWith('In the way');
    await expect(restore({ store, dataDir, file: BACKUP })).rejects.toThrow(dataDir);
    expect(await contentsOf(store)).toEqual({});
    rmSync(dataDir);
    expect(await restore({ store, dataDir, file: BACKUP })).toMatchObject({ followers: 3 });
  });

  test('refuses the store of a companion that has only just started, and leaves it as it is', async () => {
    const places = await emptyPlaces();
    await startBlog({ database: await databaseAt(places.store) });
    const before = await contentsOf(places.store);
    await expect(restore({ ...places, file: BACKUP })).rejects.toMatchObject({
      message: expect.stringContaining('first start'),
      fix: expect.stringMatching(/^Stop .* and restore again/),
    });
    expect(await contentsOf(places.store)).toEqual(before);
  });

  test('migrates an older backup, also into tables that already exist and are empty', async () => {
    const places = await emptyPlaces();
    await migrate(await databaseAt(places.store));
    await restore({ ...places, file: BACKUP }, LATER);
    const { blocks, later, migrations } = await contentsOf(places.store);
    expect([JSON.parse(blocks[0]).why, later, migrations.length]).toEqual(['old', [], LATER.length]);
  });
});

test('a store of a newer format is neither backed up nor restored into', async () => {
  const [places, file] = [await restoredPlaces(), newFile()];
  await applyMigrations(await databaseAt(places.store), LATER);
  const before = await contentsOf(places.store);
  await expect(backUp({ ...places, file })).rejects.toThrow(`of format ${LATER.length}`);
  await expect(restore({ ...places, file: BACKUP })).rejects.toThrow(`of format ${LATER.length}`);
  expect([existsSync(file), await contentsOf(places.store)]).toEqual([false, before]);
});

test("a database's error does not quote the row", async () => {
  const database = await databaseAt((await restoredPlaces()).store);
  const error = await database.query(sql`INSERT INTO settings VALUES (NULL, ${'hush'}), ('a', NULL)`).catch(inspect);
  expect(error).toMatch(/not.null/i);
  expect(error).not.toContain('hush');
});
