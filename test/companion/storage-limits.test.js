import { hash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { rawSql, sql } from '../../src/companion/store/database.ts';
import { PASSWORD, serveHandler, startBlog } from '../support/companion.js';
import { PUBLIC, startFederatedBlog } from './activitypub/mock.js';
import { buildAuthorizationPath, obtainTokens, startBlogWithApps } from './apps/oauth2-client.js';
import * as pump from './apps/pump-client.js';
import { authorizeTentApp } from './apps/tent-client.js';
import { callTentApi, getEntity, startPeer } from './tent/peer.js';

const TOMORROW = Date.now() + 86_400_000;
const UNIQUE_TEXT_SQL = "'row ' || n";

/** Inserts `count` rows. `columns` maps each column to an SQL expression, in which `n` is the row's number from 1. */
function fillTable({ database }, table, count, columns) {
  return database.query(
    rawSql(`INSERT INTO ${table} (${Object.keys(columns)})
      WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})
      SELECT ${Object.values(columns)} FROM numbers`),
  );
}

const EMPTY_TEXT_SQL = "''";
const toEmptyColumns = (...names) => Object.fromEntries(names.map((name) => [name, EMPTY_TEXT_SQL]));

function fillResponses(core, state, count, postId = 'other') {
  const rest = toEmptyColumns('protocol', 'source', 'author_id', 'kind', 'url', 'content');
  const columns = { id: UNIQUE_TEXT_SQL, state: `'${state}'`, post_id: `'${postId}'`, published: 0, received: 'n' };
  return fillTable(core, 'responses', count, { ...columns, ...rest });
}

function fillJobs(core, kind, state, count) {
  const columns = { id: "'0' || n", kind: `'${kind}'`, state: `'${state}'`, attempts: 0, created: 0, due: TOMORROW };
  return fillTable(core, 'jobs', count, { ...columns, ...toEmptyColumns('payload', 'lane') });
}

async function fillNonces(core, count) {
  await fillTable(core, 'nonces', count, { value: UNIQUE_TEXT_SQL, expires: TOMORROW });
  // Pruning clears the store's cached row count.
  await core.nonces.prune();
}

async function countRows({ database }, fromClause) {
  return (await database.query(rawSql(`SELECT COUNT(*) AS count FROM ${fromClause}`)))[0].count;
}

async function runPruneJob(blog) {
  await blog.core.jobs.add({ kind: 'tidy', payload: null, lane: 'tidy' });
  await blog.work();
}

const postForm = (blog, path, fields) => blog.fetch(path, { method: 'POST', body: new URLSearchParams(fields) });
const buildSubscription = (blog, callback) => ({
  'hub.mode': 'subscribe',
  'hub.topic': `${blog.siteUrl}feed.xml`,
  'hub.callback': callback,
});

/**
 * Returns repeatable pseudo-random text of `range` code points from `first`, by default a to z. PostgreSQL compresses
 * what it indexes, so a long run of one letter would prove nothing.
 */
function generateNoise(length, first = 0x61, range = 26) {
  const letter = (index) => first + (hash('sha256', `${first} ${length} ${index}`, 'buffer').readUInt16BE() % range);
  return Array.from({ length }, (_, index) => String.fromCodePoint(letter(index))).join('');
}
/** Returns pseudo-random CJK text, which takes three bytes per character in UTF-8. */
const generateWideNoise = (length) => generateNoise(length, 0x4e00, 20_000);

describe('the number of rows', () => {
  test('with 200,000 nonces, untrusted signed requests get 503 while authorized apps still work', async () => {
    const { blog, core, ann } = await startFederatedBlog(pump.WITH_APPS);
    const peer = await startPeer();
    const key = await peer.follow(blog);
    const [tentApp, pumpApp] = [await authorizeTentApp(blog), await pump.authorize(blog)];
    await fillNonces(core, 200_000 - (await countRows(core, 'nonces')));

    expect(await ann.follow()).toBe(503);
    expect((await callTentApi(blog, 'GET', 'profile', { key })).status).toBe(503);
    expect((await pump.createClient(blog, await pump.register(blog)).get('profile')).status).toBe(503);
    expect(await countRows(core, 'nonces')).toBe(200_000);
    expect((await tentApp.send('GET', 'profile')).status).toBe(200);
    expect((await pumpApp.get('profile')).status).toBe(200);
    expect((await obtainTokens(blog)).status).toBe(200);

    await core.database.query(sql`UPDATE nonces SET expires = 0 WHERE value < 'row 11'`);
    await runPruneJob(blog);
    expect(await ann.follow()).toBe(202);
  });

  test('new deletions are not recorded once the nonce table is half full, but earlier ones still apply', async () => {
    const { core, ann, postId, responses } = await startFederatedBlog();
    const [early, late] = [ann.note({ inReplyTo: postId }), ann.note({ inReplyTo: postId })];
    await ann.send({ type: 'Delete', object: early.id });
    await fillNonces(core, 100_000);
    const before = await countRows(core, 'nonces');
    expect([await ann.create(early), await ann.create(late)]).toEqual([202, 202]);
    expect((await responses()).map(({ source }) => source)).toEqual([late.id]);
    expect(await countRows(core, 'nonces')).toBe(before + 2);
  });

  test('with 200,000 followers a new one gets 503, and an existing one can follow again', async () => {
    const { blog, core, ann, server } = await startFederatedBlog();
    await ann.follow();
    const columns = { role: "'follower'", id: UNIQUE_TEXT_SQL, local_id: UNIQUE_TEXT_SQL, since: 0 };
    await fillTable(core, 'contacts', 199_999, {
      ...columns,
      ...toEmptyColumns('protocol', 'name', 'url', 'state', 'details'),
    });
    expect(await server.actor('bob').follow()).toBe(503);
    expect((await (await startPeer()).askToFollow(blog)).status).toBe(503);
    expect(await ann.follow()).toBe(202);
    expect(await core.followers.count()).toBe(200_000);
  });

  test('a reply gets 503 at 10,000 held responses, and a like at 20,000 responses to its post', async () => {
    const { core, ann, postId } = await startFederatedBlog();
    await fillResponses(core, 'held', 10_000);
    expect(await ann.create(ann.note({ inReplyTo: postId }))).toBe(503);
    await core.database.query(sql`DELETE FROM responses`);
    await fillResponses(core, 'approved', 20_000, 'a');
    expect(await ann.send({ type: 'Like', object: postId })).toBe(503);
    expect(await countRows(core, 'responses')).toBe(20_000);
  });

  test('only the newest 20,000 inbox items and 10,000 rejected responses are kept', async () => {
    const { blog, core, ann, me } = await startFederatedBlog();
    await fillResponses(core, 'inbox', 20_000);
    expect(await ann.create(ann.note({ to: [me] }))).toBe(202);
    expect([await countRows(core, 'responses'), await countRows(core, 'responses WHERE received = 1')]).toEqual([
      20_000, 0,
    ]);
    await core.database.query(sql`UPDATE responses SET state = 'rejected'`);
    await runPruneJob(blog);
    expect([await countRows(core, 'responses'), (await core.responses.list('rejected', 1))[0].author.id]).toEqual([
      10_000,
      ann.id,
    ]);
  });

  test('the newest 20,000 actors and failing inboxes are remembered', async () => {
    const { blog, core, ann, server } = await startFederatedBlog();
    await fillTable(core, 'activitypub_actors', 20_000, { id: UNIQUE_TEXT_SQL, content: EMPTY_TEXT_SQL, fetched: 'n' });
    await fillTable(core, 'activitypub_failing', 20_000, { inbox: UNIQUE_TEXT_SQL, since: 'n' });
    server.answer = () => 403;
    expect(await ann.follow()).toBe(202);
    await blog.work();
    for (const [table, time] of [
      ['activitypub_actors', 'fetched'],
      ['activitypub_failing', 'since'],
    ]) {
      expect([await countRows(core, table), await countRows(core, `${table} WHERE ${time} = 1`)]).toEqual([20_000, 0]);
    }
  });

  test('a request gets 503 at 20,000 pending jobs of its kind, and 50,000 finished jobs are kept', async () => {
    const { blog, core, ann, server } = await startFederatedBlog();
    const peer = await startPeer();
    const mention = peer.post('1', { mentions: [{ entity: getEntity(blog) }] });
    const getStatus = async (response) => (await response).status;
    const triggers = {
      'activitypub.answer': () => ann.follow(),
      'activitypub.fetch': () => ann.create(`${server.url}notes/1`),
      'tent.confirm': () => getStatus(callTentApi(blog, 'POST', 'posts', { body: mention })),
      'webmention.verify': () => getStatus(postForm(blog, 'webmention', { source: server.url, target: blog.siteUrl })),
      'websub.verify': () => getStatus(postForm(blog, 'hub', buildSubscription(blog, server.url))),
    };
    await fillJobs(core, '', 'pending', 20_000);
    for (const [kind, trigger] of Object.entries(triggers)) {
      await core.database.query(sql`UPDATE jobs SET kind = ${kind}`);
      expect([kind, await trigger(), await countRows(core, 'jobs')]).toEqual([kind, 503, 20_000]);
    }
    await core.database.query(sql`DELETE FROM jobs`);
    await fillJobs(core, '', 'failed', 50_010);
    await runPruneJob(blog);
    expect(await countRows(core, 'jobs')).toBe(50_000);
  });

  test('with 10,000 WebSub subscriptions one more is denied', async () => {
    const blog = await startBlog();
    const modes = [];
    const { url } = await serveHandler((request) => {
      const query = new URL(request.url).searchParams;
      modes.push(query.get('hub.mode'));
      return new Response(query.get('hub.challenge'));
    });
    const columns = { id: UNIQUE_TEXT_SQL, expires: TOMORROW, ...toEmptyColumns('topic', 'callback', 'digest') };
    await fillTable(blog.core, 'websub_subscriptions', 10_000, columns);
    await postForm(blog, 'hub', buildSubscription(blog, url));
    await blog.retry();
    expect(modes).toEqual(['denied']);
    expect([await countRows(blog.core, 'websub_subscriptions'), await countRows(blog.core, 'websub_topics')]).toEqual([
      10_000, 0,
    ]);
  });

  test('with 5,000 unauthorized apps or request tokens, that API refuses new ones and other APIs still work', async () => {
    const blog = await startBlogWithApps();
    const consumer = await pump.register(blog);
    await fillTable(blog.core, 'apps', 4999, {
      id: UNIQUE_TEXT_SQL,
      protocol: "'pump'",
      created: 0,
      content: EMPTY_TEXT_SQL,
    });
    const columns = { digest: UNIQUE_TEXT_SQL, kind: "'pump.request'", ...toEmptyColumns('app_id', 'details') };
    await fillTable(blog.core, 'credentials', 5000, columns);
    const register = () => postForm(blog, 'api/client/register', { type: 'client_associate' });
    expect((await register()).status).toBe(503);
    expect((await pump.fetchToken(blog, 'request', consumer, undefined, { oauth_callback: 'oob' })).status).toBe(503);
    expect((await obtainTokens(blog)).status).toBe(200);
    await runPruneJob(blog);
    expect((await register()).status).toBe(200);
  });

  test('made-up browser cookies share one row of sign-in attempts', async () => {
    const blog = await startBlog();
    for (const value of ['a', 'b.c', 'd.']) {
      const headers = { cookie: `tentpost-browser=${value}` };
      expect((await blog.fetch('admin/sign-in', { method: 'POST', headers })).status).toBe(403);
    }
    expect(await countRows(blog.core, 'sign_in_attempts')).toBe(1);
  });
});

describe('the size of a row', () => {
  test('an actor and its reply are truncated, even if resolving their links makes them longer', async () => {
    const { core, server, postId, responses } = await startFederatedBlog();
    const bob = server.actor('bob', { name: ' ', preferredUsername: 'b'.repeat(500_000) });
    const note = bob.note({
      inReplyTo: postId,
      url: `${server.url}${'u'.repeat(1900)}`,
      content: '<a href="?">x</a>'.repeat(3000),
      tag: [{ type: 'Hashtag', name: 'h'.repeat(500_000) }],
    });
    expect(await bob.create(note)).toBe(202);
    const [{ author, html, hashtags }] = await responses();
    expect([author.name.length, hashtags[0].length]).toEqual([200, 100]);
    expect(html).toMatch(/^<a href=/);
    expect(html.length).toBeLessThanOrEqual(100_000);
    expect(await countRows(core, 'activitypub_actors WHERE LENGTH(content) < 2000')).toBe(1);
  });

  test('a padded WebSub topic, an oversized app registration and a long client_id are refused', async () => {
    const blog = await startBlogWithApps();
    const padded = { ...buildSubscription(blog, blog.url), 'hub.topic': `${blog.siteUrl}${'./'.repeat(2000)}feed.xml` };
    expect((await postForm(blog, 'hub', padded)).status).toBe(400);
    const app = { type: 'client_associate', client_uri: `https://app.example/${generateNoise(20_000)}` };
    expect((await postForm(blog, 'api/client/register', app)).status).toBe(413);

    const signedIn = await postForm(blog, 'admin/sign-in', { password: PASSWORD });
    const cookie = signedIn.headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; ');
    const path = buildAuthorizationPath({ client_id: `http://localhost/${generateNoise(5000)}` }).slice(1);
    const page = await blog.fetch(path, { headers: { cookie } });
    expect([page.status, await page.text()]).toEqual([400, expect.stringContaining('over 2,000 bytes')]);
  });
});

describe('values that one of the databases would refuse', () => {
  test('ActivityPub ids of nearly 2,000 bytes work, also two in one job, and longer ones get 400', async () => {
    const { blog, core, server, postId, responses } = await startFederatedBlog();
    // `first` is the code point of the lowest letter (0x61 is a, 0x41 is A, 0x6b is k), which makes the URLs differ.
    const buildLongestUrl = (first) => server.url + generateNoise(1990 - server.url.length, first, 9);
    const bob = server.actor('bob', { id: buildLongestUrl(0x61), inbox: buildLongestUrl(0x41) });
    expect(await bob.follow()).toBe(202);
    const url = server.url + generateWideNoise(1500);
    expect(await bob.create(bob.note({ id: buildLongestUrl(0x6b), url, inReplyTo: postId }))).toBe(202);
    expect((await responses()).map((response) => response.url)).toEqual([buildLongestUrl(0x6b)]);
    await blog.work();
    expect(server.takeTypes()).toEqual(['Accept']);

    expect(await bob.create(bob.note({ id: url, inReplyTo: postId }))).toBe(400);
    expect(await bob.send({ id: url, type: 'Like', object: postId, to: [PUBLIC] })).toBe(400);
    expect(await core.responses.count('approved')).toBe(0);
  });

  test('Tent ids of 500 bytes work, and what is longer or deeper gets 422', async () => {
    const { blog, responses } = await startFederatedBlog();
    const peer = await startPeer();
    const key = await peer.follow(blog);
    const send = async (id, more, signer) => {
      const body = peer.post(id, { mentions: [{ entity: getEntity(blog) }], ...more });
      return (await callTentApi(blog, 'POST', 'posts', { body, key: signer })).status;
    };
    expect(await send(generateWideNoise(166), {}, key)).toBe(200);
    expect(await send(generateWideNoise(500), {}, key)).toBe(422);
    expect(await send('1', { entity: `${peer.entity}/${generateWideNoise(450)}` })).toBe(422);
    // SQLite refuses a LIKE pattern of over 50,000 bytes.
    expect(await send('2', { mentions: [{ entity: getEntity(blog), post: 'a'.repeat(60_000) }] }, key)).toBe(200);
    expect(await responses()).toHaveLength(2);

    const deep = JSON.stringify(peer.post('3', { content: { a: 'HERE' }, mentions: [{ entity: getEntity(blog) }] }));
    const body = deep.replace('"HERE"', '['.repeat(100_000) + ']'.repeat(100_000));
    expect((await blog.fetch('tent/posts', { method: 'POST', body })).status).toBe(422);
  });

  test('fractional, out-of-range and invalid dates become integer timestamps no later than now', async () => {
    const { blog, ann, postId, responses } = await startFederatedBlog();
    const peer = await startPeer();
    const key = await peer.follow(blog);
    for (const number of [1.23456, -1e300, 1e308]) {
      const body = peer.post(`${number}`, {
        published_at: number,
        version: number,
        mentions: [{ entity: getEntity(blog) }],
      });
      expect((await callTentApi(blog, 'POST', 'posts', { body, key })).status).toBe(200);
    }
    for (const published of ['+275760-09-13T00:00:00Z', '-271821-04-20T00:00:00Z', 'soon']) {
      expect(await ann.create(ann.note({ inReplyTo: postId, published, updated: published }))).toBe(202);
    }
    const hasValidDate = ({ published }) => Number.isInteger(published) && published >= 0 && published <= Date.now();
    expect((await responses()).filter(hasValidDate)).toHaveLength(6);
  });
});
