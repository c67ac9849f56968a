import { expect, onTestFinished, test, vi } from 'vitest';
import { selectPostsToAnnounce } from '../../src/companion/core/announcement.ts';
import { buildPostRecord } from '../../src/companion/core/posts.ts';

const NOW = Date.parse('2024-03-01T12:00:00Z');

test('one sync announces only the 20 newest of its new posts', () => {
  const posts = Array.from({ length: 21 }, (_, age) => ({ published: new Date(NOW - age * 1000).toISOString() }));
  expect([...selectPostsToAnnounce(posts, NOW - 60_000)]).toEqual(posts.slice(0, 20));
});

test('edits that come less than a second apart are dated a whole second apart, or Mastodon would ignore them', () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const post = { id: 'a', type: 'status', published: { utc: '2024-03-01T12:00:00Z' }, returns: 0, version: 1 };
  let record;
  const changes = [0, 10, 20, 60_000].map((elapsedMs) => {
    vi.setSystemTime(NOW + elapsedMs);
    record = buildPostRecord(record, { ...post, digest: `edit ${elapsedMs}` }, { shouldAnnounce: true });
    return record.changed - NOW;
  });
  expect(changes).toEqual([0, 1000, 2000, 60_000]);
});
