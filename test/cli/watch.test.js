import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchSite } from '../../src/preview/watch.ts';
import { createTestSite } from '../support/sites.js';

async function createWatchedSite() {
  const site = createTestSite({ 'look/word.js': 'one' });
  const onChange = vi.fn();
  const watcher = await watchSite(site.root, onChange);
  onTestFinished(watcher.close);
  return { site, onChange, follow: (since) => watcher.addFiles([join(site.root, 'look/word.js')], since) };
}

test('a file that is saved during the build that first reads it counts as changed, once', async () => {
  const { site, onChange, follow } = await createWatchedSite();
  const started = Date.now();
  site.write({ 'look/word.js': 'two' });
  await follow(started);
  await follow(started);
  expect(onChange).toHaveBeenCalledOnce();
});

test('a file is watched from the moment that it is added', async () => {
  const { site, onChange, follow } = await createWatchedSite();
  await follow(Date.now() + 1000);
  expect(onChange).not.toHaveBeenCalled();
  site.write({ 'look/word.js': 'two' });
  await expect.poll(() => onChange).toHaveBeenCalled();
});
