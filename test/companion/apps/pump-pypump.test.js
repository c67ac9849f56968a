import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { consentInBrowser } from '../../support/consent.js';
import { describeWith } from '../../support/switches.js';
import { startFederatedBlog } from '../activitypub/mock.js';
import { WITH_APPS } from './pump-client.js';

const describeWithPyPump = describeWith('TENTPOST_TEST_PYPUMP', "Debian's python3-pypump and Chromium");

/** Starts the Python script. Returns a function that sends it a line of input, if given, and reads its next report. */
function startPyPump(account) {
  const script = join(import.meta.dirname, 'pump-pypump.py');
  const child = spawn('/usr/bin/python3', [script, account], { env: {}, stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async (input) => {
    if (input !== undefined) child.stdin.write(`${input}\n`);
    return JSON.parse((await lines.next()).value);
  };
}

describeWithPyPump('PyPump', () => {
  test('registers, posts, comments, reads the inbox and deletes', { timeout: 180_000 }, async () => {
    const { blog, server, ann } = await startFederatedBlog(WITH_APPS);
    await ann.follow();
    await blog.work();
    const takeDeliveries = async () => {
      server.received.length = 0;
      await blog.work();
      return server.received;
    };
    const step = startPyPump(`me@${new URL(blog.url).host}`);
    const { text } = await consentInBrowser((await step()).authorize);

    const posted = await step(/Verifier: (\w+)/.exec(text)[1]);
    expect(posted).toMatchObject({ me: 'The Blog', comments: ['<p>And it held.</p>'] });
    const created = (await takeDeliveries()).map(({ object }) => object);
    expect(await (await fetch(posted.url)).text()).toMatch(/Pitched by the <(b|strong)>lake/);
    const note = created.find(({ content }) => content.includes('Pitched'));
    expect(created.find(({ content }) => content.includes('held')).inReplyTo).toBe(note.id);

    const reply = ann.note({ inReplyTo: note.id });
    server.serve(reply);
    await ann.create(reply);
    const listings = await step('');
    expect(listings).toMatchObject({ inbox: [['ann', 'post', '<p>Hi</p>']], followers: ['ann'] });
    expect(listings.outbox.sort()).toEqual(['comment', 'comment', 'note', 'note']);
    expect((await takeDeliveries())[0]).toMatchObject({ type: 'Create', object: { inReplyTo: reply.id } });

    expect(await step('')).toEqual({ deleted: true });
    expect(await takeDeliveries()).toMatchObject([{ type: 'Delete', object: { id: note.id } }]);
    expect((await fetch(posted.url)).status).toBeOneOf([404, 410]);
  });
});
