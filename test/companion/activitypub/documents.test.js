import { Article, Person } from '@fedify/vocab';
import { preloadedContexts } from '@fedify/vocab-runtime';
import { expect, test } from 'vitest';
import { formatFreshPost } from '../../support/companion.js';
import { formatPost } from '../../support/sites.js';
import { AS2, PUBLIC, startFederatedBlog } from './mock.js';

/** Loads JSON-LD contexts from Fedify's bundled copies, so that parsing fetches nothing. */
const contextLoader = async (url) => ({ document: preloadedContexts[url], documentUrl: url, contextUrl: null });

test("WebFinger returns the static site's document for the site's host and the companion's", async () => {
  const { blog, me, get } = await startFederatedBlog({ split: true });
  const [siteHost, companionHost] = [blog.siteUrl, blog.url].map((url) => new URL(url).host);
  for (const name of [`acct:me@${siteHost}`, `acct:ME@${companionHost}`, me, blog.siteUrl]) {
    const response = await blog.fetch(`.well-known/webfinger?resource=${encodeURIComponent(name)}`);
    expect(response.headers.get('content-type')).toBe('application/jrd+json');
    expect(response.headers.get('access-control-allow-origin')).toBe('*');
    expect(await response.json()).toEqual(blog.site.json('.well-known/webfinger'));
  }
  expect((await blog.fetch(`.well-known/webfinger?resource=acct:you@${siteHost}`)).status).toBe(404);
  expect((await blog.fetch('.well-known/webfinger')).status).toBe(400);

  const template = `${blog.url}.well-known/webfinger?resource={uri}`;
  const xrd = await blog.fetch('.well-known/host-meta');
  expect(xrd.headers.get('content-type')).toBe('application/xrd+xml');
  expect(await xrd.text()).toContain(`template="${template}"`);
  expect((await get('.well-known/host-meta.json')).links[0]).toMatchObject({ rel: 'lrdd', template });
  const nodeInfo = await get((await get('.well-known/nodeinfo')).links[0].href);
  expect(nodeInfo).toMatchObject({ software: { name: 'tentpost' }, usage: { localPosts: 1 } });
});

test('the actor and its posts are valid JSON-LD, and browsers are redirected to the site', async () => {
  const files = {
    'content/a.md': formatPost({ id: 'a', title: 'Tents' }),
    'content/b.md': formatPost({ id: 'b', unlisted: true }),
  };
  const { blog, me, postId, get } = await startFederatedBlog({ split: true, files });
  const actor = await get(me);
  expect(actor).toMatchObject({
    id: me,
    webfinger: `me@${new URL(blog.siteUrl).host}`,
    attributionDomains: ['127.0.0.1'],
  });
  const parsed = await Person.fromJsonLd(actor, { contextLoader });
  expect((await parsed.getPublicKey()).ownerId.href).toBe(me);
  const article = await Article.fromJsonLd(await get(postId), { contextLoader });
  expect(article.interactionPolicy.canQuote.automaticApprovals.map(String)).toEqual([PUBLIC]);

  for (const [id, page] of [
    [me, blog.siteUrl],
    [postId, `${blog.siteUrl}posts/a/`],
  ]) {
    const { headers } = await fetch(id, { headers: { accept: 'text/html,*/*;q=0.8' }, redirect: 'manual' });
    expect([headers.get('location'), headers.get('vary')]).toEqual([page, 'Accept']);
    const asMastodon = await fetch(id, { headers: { accept: `${AS2}, text/html;q=0.1` }, redirect: 'manual' });
    expect([asMastodon.headers.get('content-type'), asMastodon.headers.get('vary')]).toEqual([AS2, 'Accept']);
  }
});

test('collections are paged', async () => {
  const files = Object.fromEntries(Array.from({ length: 24 }, (_, n) => [`content/p${n}.md`, formatPost()]));
  const { blog, ann, me, get } = await startFederatedBlog({ files });
  const { outbox, followers, following } = await get(me);
  const first = await get((await get(outbox)).first);
  const second = await get(first.next);
  expect([first.orderedItems.length, second.orderedItems.length, second.next]).toEqual([20, 5, undefined]);
  expect(await get(first.orderedItems[0].id)).toMatchObject(first.orderedItems[0]);
  expect((await blog.fetch('ap/outbox?page=x')).status).toBe(400);

  await ann.beFollowed();
  await ann.follow();
  for (const id of [followers, following]) expect((await get(`${id}?page=1`)).orderedItems).toEqual([ann.id]);
});

test('an unlisted post has Public in cc, a deleted id returns 410 permanently, and an unused one redirects', async () => {
  const { blog, postId, get } = await startFederatedBlog({ files: { 'content/b.md': formatPost() } });
  expect((await blog.fetch('ap/posts/a/3')).headers.get('location')).toBe(postId);
  await blog.publish({ 'content/a.md': formatPost({ id: 'a', unlisted: true }) });
  expect(await get(postId)).toMatchObject({ to: [`${blog.url}ap/followers`], cc: [PUBLIC] });

  // The last segment of a post's id is its generation, which grows when a deleted post is published again.
  const fetchStatuses = () => Promise.all([0, 1].map(async (n) => (await blog.fetch(`ap/posts/a/${n}`)).status));
  await blog.publish({ 'content/a.md': null });
  expect(await fetchStatuses()).toEqual([410, 404]);
  await blog.publish({ 'content/a.md': formatFreshPost({ id: 'a' }) });
  expect(await fetchStatuses()).toEqual([410, 200]);
});

test('a post too long for Mastodon is sent as a link', async () => {
  const files = {
    'content/a.md': formatPost({ id: 'a', title: 'Long' }, `\`\`\`\n${'word '.repeat(120_000)}\n\`\`\``),
  };
  const { postId, get } = await startFederatedBlog({ files });
  expect((await get(postId)).content).toMatch(/^<p><a href="[^"]+\/posts\/a\/">[^<]+<\/a><\/p>$/);
});
