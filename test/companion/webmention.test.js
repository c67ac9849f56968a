import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { discoverWebmentionEndpoint } from '../../src/companion/federation/webmention/discovery.ts';
import { sql } from '../../src/companion/store/database.ts';
import { formatFreshPost, serveHandler, startBlog } from '../support/companion.js';
import { formatPost } from '../support/sites.js';
import { startBlogWithPost } from './responses-support.js';

const respondWithHtml = (html, headers) => () =>
  new Response(html, { headers: { 'content-type': 'text/html', ...headers } });
const respondWithStatus = (status, headers) => () => new Response(null, { status, headers });

/**
 * Starts a third-party site. `pages` maps each path to its handler, and `posted` collects the forms sent to the site.
 */
async function startOtherSite(pages = {}) {
  const posted = [];
  const { url } = await serveHandler(async (request) => {
    const { pathname, search } = new URL(request.url);
    if (request.method === 'POST') {
      posted.push({ at: pathname + search, ...Object.fromEntries(new URLSearchParams(await request.text())) });
    }
    return (pages[pathname] ?? respondWithStatus(404))();
  });
  return { url, pages, posted };
}

async function startReceivingBlog(options) {
  const blog = await startBlogWithPost({ companion: { moderation: 'open' }, ...options });
  const other = await startOtherSite();
  const target = `${blog.siteUrl}posts/hello/`;
  const send = (form, headers) =>
    blog.fetch('webmention', { method: 'POST', body: new URLSearchParams(form), headers });
  /** Serves a page at /note, sends the blog a Webmention from it, and returns the post's responses. */
  async function mention(page, form) {
    other.pages['/note'] = typeof page === 'string' ? respondWithHtml(page) : page;
    expect((await send({ source: `${other.url}note`, target, ...form })).status).toBe(202);
    await blog.work();
    return blog.responses();
  }
  return { blog, other, target, send, mention };
}

const countResponses = (responses) => Object.values(responses).flat().length;

test('discovery prefers the header, then the first link or anchor, and resolves it against the final URL', async () => {
  const { core } = await startBlog();
  const wrong = '<link rel="webmention" href="/wrong">';
  const other = await startOtherSite({ '/start': respondWithStatus(302, { location: '/deep/page' }) });
  for (const [page, endpoint] of [
    [respondWithHtml(wrong, { link: '<e?a=1,2>; rel=webmention' }), 'deep/e?a=1,2'],
    [
      respondWithHtml(wrong, { link: '</x>; title="a, <b>; rel=webmention"; rel=other, </e>; REL="me WebMention"' }),
      'e',
    ],
    [respondWithHtml(`<a rel="nofollow webmention" href="e?a=1&amp;b=2"></a>${wrong}`), 'deep/e?a=1&b=2'],
    [
      respondWithHtml(
        `<!-- ${wrong} --><link rel="not-webmention" href="/x"><link rel="webmention"><a rel=webmention href=/e>`,
      ),
      'e',
    ],
    [respondWithHtml('<link rel="webmention" href="">'), 'deep/page'],
    [respondWithHtml('<code>&lt;a rel="webmention" href="/x"&gt;</code>'), undefined],
    [respondWithHtml(wrong, { 'content-type': 'text/plain' }), undefined],
  ]) {
    other.pages['/deep/page'] = page;
    expect(await discoverWebmentionEndpoint(core.fetch, `${other.url}start`)).toBe(endpoint && other.url + endpoint);
  }
});

test('an announced post sends Webmentions to its links and targets on each change, and an old post sends none', async () => {
  const page = respondWithHtml('<link rel="webmention" href="/in?key=1">');
  const pages = Object.fromEntries(['old', 'a', 'b', 'liked', 'kept', 'shared'].map((name) => [`/${name}`, page]));
  const other = await startOtherSite({ ...pages, '/deaf': respondWithHtml('Hello'), '/in': respondWithStatus(503) });
  const link = (name) => `[${name}](${other.url}${name})`;
  const blog = await startBlog({ files: { 'content/old.md': formatPost({}, link('old')) } });
  const takeNotifiedTargets = () =>
    other.posted
      .splice(0)
      .map(({ target }) => target.slice(other.url.length))
      .sort();

  await blog.publish({
    'content/old.md': formatPost({}, `${link('old')}, mended`),
    'content/new.md': formatFreshPost({}, `${link('a')} ${link('a')} ${link('deaf')} [own](/posts/old/)`),
  });
  expect(other.posted.splice(0)).toEqual([
    { at: '/in?key=1', source: `${blog.siteUrl}posts/new/`, target: `${other.url}a` },
  ]);
  const [pendingJob] = await blog.core.jobs.list('pending', 10);
  expect(pendingJob).toMatchObject({ label: `Webmention to ${other.url}a`, last_error: 'It answered 503' });
  other.pages['/in'] = respondWithStatus(201);
  await blog.retry();
  expect(takeNotifiedTargets()).toEqual(['a']);

  await blog.publish({
    'content/new.md': formatFreshPost({ like_of: `${other.url}liked`, bookmark_of: `${other.url}kept` }, link('b')),
    'content/share.md': formatFreshPost({ repost: `${other.url}shared` }, ''),
  });
  expect(takeNotifiedTargets()).toEqual(['a', 'b', 'kept', 'liked', 'shared']);
  await blog.publish({ 'content/new.md': null, 'content/old.md': null });
  expect(takeNotifiedTargets()).toEqual(['b', 'kept', 'liked']);
});

test('a bad request gets 400 and queues nothing, and a browser gets an HTML page', async () => {
  const { blog, other, target, send } = await startReceivingBlog();
  const source = `${other.url}note`;
  for (const form of [
    {},
    { source },
    { source: target, target },
    { source: blog.siteUrl, target },
    { source: 'mailto:ada@social.example', target },
    { source, target: 'ftp://blog.example/' },
    { source, target: `${other.url}posts/hello/` },
    { source, target: `${blog.siteUrl}posts/nothing/` },
  ]) {
    expect((await send(form)).status, JSON.stringify(form)).toBe(400);
  }
  const broken = { method: 'POST', body: 'x', headers: { 'content-type': 'multipart/form-data' } };
  expect((await blog.fetch('webmention', broken)).status).toBe(400);
  expect(await blog.core.jobs.count('pending', 'webmention.verify')).toBe(0);
  expect(await (await send({ source, target }, { accept: 'text/html' })).text()).toContain(`href="${target}">Back to`);
});

test("microformats supply the kind, the content and the author's name, but never the author's id", async () => {
  const { other, target, mention } = await startReceivingBlog();
  const id = new URL(other.url).origin;
  const card = '<a class="p-author h-card" href="https://famous.example/">Ada</a>';
  const entry = (inner) => `<title>Page</title><div class="h-entry">${inner}</div>`;

  const reply = `${card}<div class="u-in-reply-to h-cite"><a class="u-url" href="${target}">re</a></div>
    <time class="dt-published" datetime="2024-03-02T10:00:00+01:00"></time>
    <div class="p-name e-content">So <a href="/true">true</a><img src="/x"></div>`;
  const { replies } = await mention(entry(reply));
  expect(replies).toMatchObject([
    { author: { id, name: 'Ada' }, url: `${other.url}note`, published: '2024-03-02T09:00:00Z' },
  ]);
  expect(replies[0].html).toBe(`So <a href="${other.url}true" rel="nofollow ugc noopener">true</a>`);

  const inFeed = `<div class="h-feed">${card}${entry('Other')}${entry(`<a class="u-like-of" href="${target}"></a>`)}</div>`;
  expect(await mention(inFeed)).toMatchObject({ replies: [], likes: [{ author: { id, name: 'Ada' } }] });
  const byRel = `<a class="h-card" rel="author" href="/bo">Bo</a>${entry(`<a class="u-repost-of" href="${target}"></a>`)}`;
  expect((await mention(byRel)).reposts).toMatchObject([{ author: { id, name: 'Bo', url: `${other.url}bo` } }]);

  const essay = `<h1 class="p-name">Links</h1><p class="e-content">${'word '.repeat(500)}<a href="${target}">x</a></p>`;
  expect((await mention(entry(essay))).mentions).toMatchObject([
    { title: 'Links', text: `${'word '.repeat(55)}word…` },
  ]);
  const latin = Buffer.from(`<meta charset="iso-8859-1"><title>Café</title><a href="${target}">x</a>`, 'latin1');
  expect((await mention(respondWithHtml(latin))).mentions).toMatchObject([{ title: 'Café' }]);
  expect((await mention(() => Response.json({ about: target }))).mentions).toHaveLength(1);
});

test('only an exact link counts, and a mention is removed only when the link or its page is gone', async () => {
  const { blog, other, target, mention } = await startReceivingBlog({
    files: { 'content/two.md': formatPost({ id: 'two' }) },
  });
  const pageWithLink = `<a href="${target}">x</a>`;
  const oversizedPages = [pageWithLink + ' '.repeat(1_048_576), '<div>'.repeat(100_000) + pageWithLink];
  for (const page of [target, `<!-- ${pageWithLink} -->`, `<a href="${target}more">x</a>`, ...oversizedPages]) {
    expect(countResponses(await mention(page))).toBe(0);
  }
  for (const gone of [respondWithStatus(410), respondWithStatus(404), 'No link now']) {
    expect(countResponses(await mention(pageWithLink))).toBe(1);
    expect(countResponses(await mention(gone))).toBe(0);
  }
  await mention(pageWithLink);
  expect(countResponses(await mention(pageWithLink, { target: `${target}#other` }))).toBe(1);
  expect(countResponses(await mention(respondWithStatus(500)))).toBe(1);

  const two = `${blog.siteUrl}posts/two/`;
  expect(countResponses(await mention(`${pageWithLink}<a href="${two}">y</a>`, { target: two }))).toBe(1);
  expect(await blog.core.responses.listApproved('two')).toHaveLength(1);
  await mention(`<a href="${blog.siteUrl}">Home</a>`, { target: blog.siteUrl });
  expect(await blog.core.responses.list('inbox', 10)).toMatchObject([{ url: `${other.url}note` }]);
});

test('a redirected source is attributed to its final origin, and cannot bypass a block', async () => {
  const { blog, target, mention } = await startReceivingBlog();
  const real = await startOtherSite({ '/real': respondWithHtml(`<a href="${target}">x</a>`) });
  const redirect = respondWithStatus(302, { location: `${real.url}real` });
  const { origin } = new URL(real.url);
  expect((await mention(redirect)).mentions).toMatchObject([{ author: { id: origin } }]);
  await blog.core.blocks.add(origin);
  expect(countResponses(await mention(redirect))).toBe(0);
});

test('two Tentpost sites exchange a reply, an edit and a deletion', async () => {
  const ours = await startBlogWithPost({ split: true });
  const theirs = await startBlog({ split: true, files: { 'content/first.md': formatPost() } });
  const front = { reply_to: `${ours.siteUrl}posts/hello/`, content_warning: 'rain' };
  async function publish(text) {
    await theirs.publish({ 'content/re.md': text && formatFreshPost(front, text) });
    await ours.work();
    return ours.core.responses.select(sql`protocol = 'webmention'`);
  }
  const [held] = await publish('Well *said*.');
  expect(held).toMatchObject({ state: 'held', kind: 'reply', author: { name: 'The Blog' }, contentWarning: 'rain' });
  await ours.core.responses.moderate(held.id, 'approved');
  expect((await ours.responses()).replies).toMatchObject([{ text: 'Well said.', url: `${theirs.siteUrl}posts/re/` }]);
  expect(await publish('On second thoughts.')).toMatchObject([
    { id: held.id, state: 'held', text: 'On second thoughts.' },
  ]);
  expect(await publish(null)).toEqual([]);
});

test('a slow fetch of a source does not restore a mention that was deleted meanwhile', async () => {
  const { blog, other, target, send } = await startReceivingBlog();
  const [requested, answered] = [Promise.withResolvers(), Promise.withResolvers()];
  other.pages['/note'] = () => requested.resolve() ?? answered.promise;
  await send({ source: `${other.url}note`, target });
  const working = blog.work();
  await requested.promise;
  other.pages['/note'] = respondWithStatus(410);
  await send({ source: `${other.url}note`, target });
  await sleep(200);
  answered.resolve(respondWithHtml(`<a href="${target}">Look</a>`)());
  await working;
  expect(countResponses(await blog.responses())).toBe(0);
});
