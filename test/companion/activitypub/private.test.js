import { expect, test } from 'vitest';
import { createCore } from '../../../src/companion/core/create-core.ts';
import { buildPostRecord } from '../../../src/companion/core/posts.ts';
import { applyActivity } from '../../../src/companion/federation/activitypub/activities.ts';
import { buildLocalActorIds } from '../../../src/companion/federation/activitypub/ids.ts';
import { migrate } from '../../../src/companion/store/migrate.ts';
import { configSchema } from '../../../src/config/schema.ts';
import { openEmptyDatabase } from '../../support/databases.js';

const BLOG = 'https://blog.example/';
const POST = `${BLOG}ap/posts/a/0`;
const ANN = 'https://social.example/ann';
const PUBLIC = 'https://www.w3.org/ns/activitystreams#Public';

/** Opens a store with one post, whose responses are shown without moderation. The core has no `fetch`. */
async function openInbox() {
  const database = await openEmptyDatabase();
  await migrate(database);
  const config = configSchema.parse({ url: BLOG, companion: { url: BLOG, moderation: 'open' } });
  const core = createCore({ config, database, url: BLOG });
  const post = {
    id: 'a',
    digest: 'a',
    type: 'status',
    published: { utc: '2024-03-01T12:00:00Z' },
    returns: 0,
    version: 1,
  };
  await core.posts.save(
    buildPostRecord(undefined, post, {
      url: `${BLOG}posts/a/`,
      objectUrl: `${BLOG}objects/a.json`,
      shouldAnnounce: true,
    }),
  );
  const actor = { person: { id: ANN, name: 'Ann', url: ANN } };
  return {
    receive: (activity) =>
      database.transaction(() => applyActivity({ core, ids: buildLocalActorIds(core) }, actor, activity)),
    listSources: async (state) => (await core.responses.list(state, 10)).map(({ source }) => source),
  };
}

function createNote(name, inReplyTo, to) {
  return {
    type: 'Create',
    object: { id: `${ANN}/${name}`, type: 'Note', attributedTo: ANN, content: 'Hi', inReplyTo, to },
  };
}

test('a public reply to a private reply does not appear under the post', async () => {
  const { receive, listSources } = await openInbox();
  await receive(createNote('private', POST, `${BLOG}ap/actor`));
  await receive(createNote('answer', `${ANN}/private`, PUBLIC));
  await receive(createNote('public', POST, PUBLIC));
  expect(await listSources('approved')).toEqual([`${ANN}/public`]);
  expect(await listSources('inbox')).toEqual([`${ANN}/private`]);
});

test('a boost that is for followers only goes to the inbox, and is not shown', async () => {
  const { receive, listSources } = await openInbox();
  await receive({ id: `${ANN}/boost`, type: 'Announce', object: POST, to: `${ANN}/followers` });
  expect([await listSources('approved'), await listSources('inbox')]).toEqual([[], [`${ANN}/boost`]]);
});
