import { expect, test } from 'vitest';
import { findHookResultFault } from '../../src/plugins/hook-results.ts';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

const INVALID = { entity: '@ana@bad^host', post: '1' };
const site = await buildSite(
  {
    'content/posts/reply.md': formatPost({ reply_to: INVALID }),
    'content/posts/like.md': formatPost({ like_of: INVALID }),
    'content/posts/mention.md': formatPost({ mentions: [INVALID] }),
    'content/posts/valid.md': formatPost({ reply_to: { entity: '@ana@example.org', post: '1' } }),
  },
  { companion: { url: 'https://companion.example/' }, plugins: ['math'] },
);

test('a target with an invalid host gets one warning, which does not blame a plugin', () => {
  expect(site.problems.map(({ file, line, cause }) => `${file}:${line} ${cause.split(',')[0]}`)).toEqual([
    'content/posts/like.md:3 `like_of` names @ana@bad^host',
    'content/posts/mention.md:3 `mentions` names @ana@bad^host',
    'content/posts/reply.md:3 `reply_to` names @ana@bad^host',
  ]);
});

test('an invalid `lang` from a plugin is an error that names the post, the plugin and the field', async () => {
  const plugin = "{ name: 'polyglot', hooks: { 'post:transform': (post) => ({ ...post, lang: 'no tag' }) } }";
  const blog = createTestSite({
    'content/posts/a.md': formatPost(),
    'tentpost.config.mjs': `export default { plugins: [${plugin}] };`,
  });
  expect(await blog.tryBuild()).toBeUndefined();
  expect(blog.messages).toContain(
    'content/posts/a.md: error: The plugin "polyglot" failed in post:transform: It gave a post whose `lang` must be a language tag',
  );
});

test.each([
  [{ title: 7 }, '`title` must be text'],
  [{ path: 'a' }, '`path` must be a path'],
  [{ published: { utc: '2024-03-01T00:00:00Z', day: 'Friday' } }, '`published.day` must be a day'],
  [{ tags: ['alps'] }, '`tags[0]` must be an object with name, slug'],
  [{ body: { html: '' } }, '`body.portableHtml` must be text'],
  [{ replyTo: 'https://example.org/' }, '`replyTo` must be an object with url'],
])('a post with %j is refused', (change, message) => {
  expect(findHookResultFault('post:transform', { ...site.model.posts[0], ...change })).toContain(message);
});

test('a cleared field is accepted, and an image without a path is not', () => {
  expect(findHookResultFault('post:transform', { ...site.model.posts[0], title: null, photo: false })).toBeUndefined();
  expect(findHookResultFault('context:post', { image: 'a.png' })).toContain('`image` must be an object with path');
});
