import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../../src/runtime/package.ts';
import { databaseAt, storeEnvironment } from '../../support/databases.js';
import { folderWith } from '../../support/folders.js';
import { startNode } from '../../support/processes.js';
import { tentpost } from '../../support/sites.js';
import { startWorld } from '../activitypub/mock.js';
import { newFile } from './support.js';

// When the suite runs on PostgreSQL, this test covers the move from SQLite to PostgreSQL.
test('a blog that is backed up while running on SQLite is restored with the same key, followers and responses', async () => {
  const [oldData, newData, file] = [folderWith(), folderWith(), newFile()];
  const { blog, ann, postId, responses } = await startWorld({ database: await databaseAt(oldData) });
  await ann.follow();
  await ann.create(ann.note({ inReplyTo: postId, content: '<p>Well pitched</p>' }));
  await blog.work();
  await blog.core.responses.moderate((await responses())[0].id, 'approved');

  const root = ['--root', blog.site.root];
  expect(await tentpost(['backup', file, ...root, '--data', oldData])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 follower and 1 response'),
  });
  const env = await storeEnvironment();
  const there = [...root, '--data', newData];
  expect(await tentpost(['restore', file, ...there], { env })).toMatchObject({ status: 0, stderr: '' });

  const serve = [packageFile('bin/tentpost.js'), 'serve', '--port', '0', ...there];
  const server = await startNode(serve, /listening at (\S+)/, { env });
  const read = async (origin, path) => (await fetch(origin + path)).json();
  const shownBy = async (origin) => ({
    key: (await read(origin, 'ap/actor')).publicKey.publicKeyPem,
    followers: (await read(origin, 'ap/followers')).totalItems,
    responses: JSON.stringify(await read(origin, 'responses/a.json')),
  });
  const shown = await shownBy(server.url);
  expect(shown).toEqual(await shownBy(blog.url));
  expect(shown).toEqual({
    key: expect.stringContaining('PUBLIC KEY'),
    followers: 1,
    responses: expect.stringContaining('Well pitched'),
  });

  expect(await tentpost(['restore', file, ...there], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Stop '),
  });
  expect(await tentpost(['backup', file, ...there], { env })).toMatchObject({ status: 0 });
  expect(readFileSync(file, 'utf8')).toContain(ann.id);
  expect(server.output).not.toContain('PRIVATE KEY');
});
