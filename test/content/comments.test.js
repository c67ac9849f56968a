import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

const FIXTURE = readFileSync(new URL('../fixtures/comments/hello.comments.json', import.meta.url), 'utf8');
const FILE = 'content/hello.comments.json';

test('comments show in threads with no companion, are sanitized, and follow their file from build to build', async () => {
  const site = await buildSite({
    'content/hello.md': formatPost({ title: 'Hello' }),
    [FILE]: FIXTURE,
    'content/pages/about.md': 'About.',
    'content/pages/about.comments.json': FIXTURE,
    'content/hidden.md': formatPost({ draft: true }),
    'content/hidden.comments.json': '[{ "id": 1, "html": "On a draft" }]',
  });
  const [{ digest, comments }] = site.model.posts;
  expect(comments).toMatchObject([{ author: 'Ana', replies: [{ author: 'Ben' }] }, { id: '3' }]);
  for (const page of ['posts/hello/index.html', 'about/index.html']) {
    expect(site.read(page)).toMatch(/id="comment-1".*Which <em>pegs<\/em>.*<ol.*id="comment-2".*Anonymous/s);
  }
  expect(site.read(site.files().find((file) => /^theme\/style\./.test(file)))).toContain('.response-list');
  expect(
    site
      .files()
      .filter((file) => /On a draft|The long ones/.test(site.read(file)))
      .sort(),
  ).toEqual(['about/index.html', 'posts/hello/index.html']);

  const html =
    '<p onclick="run()">New <a href="javascript:run()">words</a><script>run()</script><img src="https://a.example/x">';
  site.write({ [FILE]: JSON.stringify([{ id: '"><x>', author: '<b>Eve', url: 'javascript:run()', html }]) });
  await site.build();
  expect(site.read('posts/hello/index.html')).toContain('<p>New <a rel="nofollow ugc noopener">words</a></p>');
  expect(site.read('posts/hello/index.html')).not.toMatch(/run\(\)|<b>Eve|"><x>|a\.example|pegs/);

  rmSync(join(site.root, FILE));
  await site.build();
  expect(site.read('posts/hello/index.html')).not.toContain('id="comments"');
  // Comments are no edit of the post, so followers are told of none.
  expect(site.model.posts[0].digest).toBe(digest);
});

test('a comments file that cannot be read is an error that names the cause', async () => {
  const causes = {
    '[{': 'not valid JSON',
    '{}': 'not a list',
    '[{ "id": 1, "html": "" }, { "id": 2 }]': 'Comment number 2 has no valid `html`',
    '[{ "id": 1, "html": "", "date": "soon" }]': 'The date of comment 1',
    '[{ "id": 1, "html": "" }, { "id": "1", "html": "" }]': 'Two comments have the id 1',
  };
  const site = createTestSite();
  for (const [index, text] of Object.keys(causes).entries()) {
    site.write({ [`content/${index}.md`]: formatPost(), [`content/${index}.comments.json`]: text });
  }
  expect(await site.tryBuild()).toBeUndefined();
  for (const [index, cause] of Object.values(causes).entries()) {
    expect(site.problems).toContainEqual(
      expect.objectContaining({ file: `content/${index}.comments.json`, cause: expect.stringContaining(cause) }),
    );
  }
});
