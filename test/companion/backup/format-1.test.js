import { hash, verify } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { assembleCompanion } from '../../../src/companion/server/companion.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { Problems } from '../../../src/model/problem.ts';
import { PASSWORD } from '../../support/companion.js';
import { openTestDatabase } from '../../support/databases.js';
import { createTestSite } from '../../support/sites.js';
import { AS2, OFFLINE_OPTIONS } from '../activitypub/mock.js';
import { readPostIdentifiers } from './post-identifiers.js';
import { copyFixtureData, EXPECTED, FIXTURES, restoreFixtureBackup } from './support.js';

// These tests open data that was stored in format 1. Every version must pass them without a change to the fixtures.

// An hour after the fixtures were made, every retry is due and no token or upload has expired.
beforeEach(() => vi.setSystemTime(Date.parse(EXPECTED.made) + 3_600_000));
afterEach(() => vi.useRealTimers());

async function buildFixtureSite() {
  const site = createTestSite();
  cpSync(join(FIXTURES, 'site'), site.root, { recursive: true });
  site.commit(EXPECTED.made);
  await site.build();
  return site;
}

/**
 * Starts a companion on the store. The servers that the data names no longer exist, so its POSTs are recorded in `sent`
 * and no connection is opened.
 */
async function startCompanion({ store, dataDir }) {
  const { root, outDir } = await buildFixtureSite();
  const config = await loadConfig(root, new Problems());
  const database = await openTestDatabase(store);
  const setup = { config, database, root, dataDir, siteDir: outDir, password: PASSWORD, allowPrivateNetwork: true };
  const companion = await assembleCompanion({ ...setup, ...OFFLINE_OPTIONS });
  onTestFinished(() => companion.close());
  const sent = [];
  companion.core.fetch = async (url, { method, headers, body } = {}) => {
    if (method === 'POST') sent.push({ url: String(url), headers: new Headers(headers), body });
    return new Response(null, { status: method === 'POST' ? 202 : 404 });
  };
  const request = (path, headers) => companion.fetch(new Request(new URL(path, EXPECTED.url), { headers }));
  return { ...companion, sent, request };
}

function isSignedBy(publicKeyPem, { url, headers }) {
  const [, names, signature] = /headers="(.*?)".*signature="(.*?)"/.exec(headers.get('signature'));
  const target = `post ${new URL(url).pathname}`;
  const lines = names.split(' ').map((name) => `${name}: ${name === '(request-target)' ? target : headers.get(name)}`);
  return verify('sha256', Buffer.from(lines.join('\n')), publicKeyPem, Buffer.from(signature, 'base64'));
}

test('the site builds with the same ids, guids, URLs and digests', async () => {
  expect(readPostIdentifiers(await buildFixtureSite())).toEqual(EXPECTED.site);
});

describe.each([
  ['the database', copyFixtureData],
  ['the backup', restoreFixtureBackup],
])('%s', (_, prepareStore) => {
  test('opens as the same blog, which sends its pending delivery and announces nothing again', async () => {
    const { core, sync, work, sent, request } = await startCompanion(await prepareStore());

    const actor = await (await request('ap/actor', { accept: AS2 })).json();
    expect(actor.publicKey.publicKeyPem).toBe(EXPECTED.publicKeyPem);
    expect((await core.followers.list()).map(({ id }) => id).sort()).toEqual(EXPECTED.followers);
    expect(await core.followings.list()).toMatchObject([{ id: EXPECTED.following }]);
    expect(await (await request('responses/essay')).text()).toContain('Ça tient bien ⛺');
    expect(await core.blocks.isBlocked({ id: EXPECTED.blocked })).toBe(true);
    expect(await core.blocks.isBlocked({ id: EXPECTED.following })).toBe(false);

    const authorization = `Bearer ${EXPECTED.token}`;
    expect((await request('micropub?q=config', { authorization })).status).toBe(200);
    expect((await request('micropub?q=config', { authorization: `${authorization}0` })).status).toBe(401);
    const upload = await (await request(EXPECTED.upload.url, { authorization })).arrayBuffer();
    expect(hash('sha256', Buffer.from(upload))).toBe(EXPECTED.upload.sha256);

    await work();
    expect((await sync.status()).error).toBeUndefined();
    expect((await sync.status()).lastSuccess).toBe(Date.now());
    // A WebSub subscriber gets the feed whenever its bytes change, as they may with any version.
    const deliveries = sent.filter(({ headers }) => !headers.has('x-hub-signature'));
    expect(deliveries.map(({ url }) => url)).toEqual([EXPECTED.owed.inbox]);
    expect(JSON.parse(deliveries[0].body)).toMatchObject({
      type: 'Create',
      object: { content: expect.stringContaining('Sent from an app.') },
    });
    expect(isSignedBy(EXPECTED.publicKeyPem, deliveries[0])).toBe(true);
    expect(await core.jobs.count('pending')).toBe(0);
  });
});
