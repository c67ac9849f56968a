import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../../src/runtime/package.ts';
import { createStoreEnvironment, openTestDatabase } from '../../support/databases.js';
import { createTempFolder } from '../../support/folders.js';
import { startNode } from '../../support/processes.js';
import { runTentpost } from '../../support/sites.js';
import { startFederatedBlog } from '../activitypub/mock.js';
import { createBackupPath } from './support.js';

// When the suite runs on PostgreSQL, this test covers the move from SQLite to PostgreSQL.
test('a blog that is backed up while running on SQLite is restored with the same key, followers and responses', async () => {
  const [oldData, newData, file] = [createTempFolder(), createTempFolder(), createBackupPath()];
  const { blog, ann, postId, responses } = await startFederatedBlog({ database: await openTestDatabase(oldData) });
  await ann.follow();
  await ann.create(ann.note({ inReplyTo: postId, content: '<p>Well pitched</p>' }));
  await blog.work();
  await blog.core.responses.moderate((await responses())[0].id, 'approved');

  const rootFlags = ['--root', blog.site.root];
  expect(await runTentpost(['backup', file, ...rootFlags, '--data', oldData])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 follower and 1 response'),
  });
  const env = await createStoreEnvironment();
  const newStoreFlags = [...rootFlags, '--data', newData];
  expect(await runTentpost(['restore', file, ...newStoreFlags], { env })).toMatchObject({ status: 0, stderr: '' });

  const serveArgs = [packageFile('bin/tentpost.js'), 'serve', '--port', '0', ...newStoreFlags];
  const server = await startNode(serveArgs, /listening at (\S+)/, { env });
  const getJson = async (origin, path) => (await fetch(origin + path)).json();
  const readPublicState = async (origin) => ({
    key: (await getJson(origin, 'ap/actor')).publicKey.publicKeyPem,
    followers: (await getJson(origin, 'ap/followers')).totalItems,
    responses: JSON.stringify(await getJson(origin, 'responses/a.json')),
  });
  const publicState = await readPublicState(server.url);
  expect(publicState).toEqual(await readPublicState(blog.url));
  expect(publicState).toEqual({
    key: expect.stringContaining('PUBLIC KEY'),
    followers: 1,
    responses: expect.stringContaining('Well pitched'),
  });

  expect(await runTentpost(['restore', file, ...newStoreFlags], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Stop '),
  });
  expect(await runTentpost(['backup', file, ...newStoreFlags], { env })).toMatchObject({ status: 0 });
  expect(readFileSync(file, 'utf8')).toContain(ann.id);
  expect(server.output).not.toContain('PRIVATE KEY');
});
