import { chmodSync, existsSync, readdirSync, renameSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { openStorage } from '../../src/storage/open.ts';
import { withTempDir } from '../../src/storage/temp-dir.ts';
import { expireUploads, openUploadQueue } from '../../src/storage/upload-queue.ts';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { runProgram } from '../support/sites.js';
import { testStorageContract } from './contract.js';
import { expectAllOperationsToFail, expectUserError, get, listKeys, put, readContents } from './helpers.js';

describe('a folder', () => {
  testStorageContract(() => openStorage({ path: 'public' }, createTempFolder()));

  test('shows the old file until the new one is whole', async () => {
    const root = createTempFolder({ a: 'old' });
    const storage = await openStorage({ path: '.' }, root);
    const source = new PassThrough();
    const writing = storage.write(['a'], source);
    source.write('ne');
    await expect.poll(() => Object.values(readFiles(root))).toContain('ne');
    expect(await readContents(storage)).toEqual({ a: 'old' });
    source.end('w');
    await writing;
    expect(readFiles(root)).toEqual({ a: 'new' });
  });

  test('follows no symbolic link', async () => {
    const root = createTempFolder({ 'outside/a': 'outside', 'store/b': 'b' });
    symlinkSync(join(root, 'outside'), join(root, 'store/folder'));
    symlinkSync(join(root, 'outside/a'), join(root, 'store/file'));
    const storage = await openStorage({ path: 'store' }, root);
    for (const key of ['folder/a', 'folder/new/a', 'file']) {
      const operations = [get(storage, key), put(storage, key, 'x'), storage.delete(key.split('/'))];
      for (const message of await Promise.all(operations.map(expectUserError)))
        expect(message).toContain('symbolic link');
    }
    expect(await expectUserError(listKeys(storage, ['folder']))).toContain('symbolic link');
    expect(await listKeys(storage)).toEqual(['b']);
    expect(readFiles(join(root, 'outside'))).toEqual({ a: 'outside' });
  });

  test('leaves no empty folder, even while others are written to', async () => {
    const root = createTempFolder();
    const storage = await openStorage({ path: '.' }, root);
    const churn = async (name) => {
      for (let round = 0; round < 20; round++) {
        await put(storage, `a/b/${name}`, '');
        await storage.delete(['a', 'b', name]);
      }
    };
    await Promise.all(['c', 'd', 'e'].map(churn));
    expect(readdirSync(root)).toEqual([]);
  });

  test('that has gone away is an error, and not an empty store', async () => {
    const root = createTempFolder({ 'store/a.txt': 'a' });
    const storage = await openStorage({ path: 'store' }, root);
    renameSync(join(root, 'store'), join(root, 'elsewhere'));
    for (const message of await expectAllOperationsToFail(storage)) expect(message).toContain('is gone');
  });
});

describe('the queue store', () => {
  test('is readable only by its owner', async () => {
    const dataDir = createTempFolder({ 'queue/.keep': '' });
    chmodSync(join(dataDir, 'queue'), 0o755);
    await put(await openUploadQueue(dataDir), 'a/b', 'photo');
    const modes = ['queue', 'queue/a', 'queue/a/b'].map((path) => statSync(join(dataDir, path)).mode & 0o777);
    expect(modes).toEqual([0o700, 0o700, 0o600]);
  });

  test('expires only old uploads', async () => {
    const dataDir = createTempFolder();
    const queue = await openUploadQueue(dataDir);
    await Promise.all([put(queue, 'old/a', ''), put(queue, 'new/a', '')]);
    utimesSync(join(dataDir, 'queue/old/a'), new Date('2020-01-01'), new Date('2020-01-01'));
    expect(await expireUploads(queue, new Date('2021-01-01'))).toEqual([['old', 'a']]);
    expect(listFiles(dataDir)).toEqual(['queue/new/a']);
  });
});

describe('a temporary directory', () => {
  const runInAnotherProcess = (parent, ending) => {
    const script = `
      import { writeFileSync } from 'node:fs';
      import { withTempDir } from ${JSON.stringify(packageFile('src/storage/temp-dir.ts'))};
      await withTempDir(async (tempDir) => { writeFileSync(tempDir.file('a'), ''); ${ending} }, process.argv[1]);`;
    return runProgram(process.execPath, ['--input-type=module', '-e', script, parent]);
  };

  test('is private, and is removed whether the work succeeds or fails', async () => {
    const folder = await withTempDir(async (tempDir) => {
      expect(statSync(dirname(tempDir.file('a'))).mode & 0o777).toBe(0o700);
      expect(() => tempDir.file('../a')).toThrow('cannot be stored');
      return dirname(tempDir.file('a'));
    });
    const failed = await withTempDir((tempDir) => Promise.reject(dirname(tempDir.file('a')))).catch(String);
    expect([folder, failed].map(existsSync)).toEqual([false, false]);
  });

  test('is gone after an exit', async () => {
    const parent = createTempFolder();
    expect((await runInAnotherProcess(parent, 'process.exit(7)')).status).toBe(7);
    expect(readdirSync(parent)).toEqual([]);
  });

  test('of a killed process is removed by the next process, which keeps those in use', async () => {
    const parent = createTempFolder({ other: '' });
    await withTempDir(async (tempDir) => {
      await runInAnotherProcess(parent, "process.kill(process.pid, 'SIGKILL')");
      expect(readdirSync(parent)).toHaveLength(3);
      await runInAnotherProcess(parent, '');
      expect(readdirSync(parent)).toHaveLength(2);
      expect(existsSync(dirname(tempDir.file('a')))).toBe(true);
    }, parent);
  });
});
