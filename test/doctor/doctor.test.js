import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { main } from '../../src/cli/main.ts';
import { configSchema } from '../../src/config/schema.ts';
import { runDoctor } from '../../src/doctor/index.ts';
import { checkHttps } from '../../src/doctor/site.ts';
import { formatProblem, Problems } from '../../src/model/problem.ts';
import { freshPost, serveHandler, startBlog } from '../support/companion.js';

const files = { 'content/hello.md': freshPost({ title: 'Hello' }, 'Hello.') };
const FINGER = '/.well-known/webfinger';
const ELSEWHERE = 'http://127.0.0.1:1/';

/** Runs the doctor and returns its messages, without the warning that every blog on loopback gets. */
async function findingsOf({ core }, changes = {}) {
  const problems = new Problems();
  await runDoctor(configSchema.parse({ ...core.config, ...changes }), problems).catch((fault) =>
    problems.record(fault),
  );
  const findings = problems.list().map(formatProblem);
  return findings.filter((finding) => !finding.includes('only from this machine'));
}

/** Returns the expected value for a list with exactly one message, which matches the pattern. */
const only = (pattern) => [expect.stringMatching(new RegExp(pattern, 's'))];

// Each of these four returns a function that replaces or alters a response, as a misconfigured proxy might.
const answering =
  (status, headers, body = '<h1>No</h1>') =>
  () =>
    new Response(body, { status, headers });
const typed = (type) => (response) => new Response(response.body, { headers: { 'content-type': type } });
const edited = (from, to) => async (response) =>
  new Response((await response.text()).replaceAll(from, to), {
    headers: { 'content-type': response.headers.get('content-type') },
  });
const merged = (fields) => async (response) =>
  Response.json(
    { ...(await response.json()), ...fields },
    { headers: { 'content-type': response.headers.get('content-type') } },
  );

/** Each row is a path, a function that breaks its response, and a pattern for the message that the doctor must give. */
const BREAKAGES = [
  ['/tentpost.json', answering(404), '^error: .*tentpost.json.*404.*tentpost publish'],
  ['/tentpost.json', answering(301, { location: ELSEWHERE }), '^error: .*a redirect to.*Set `url`'],
  ['/tentpost.json', merged({ profile: { url: 'https://old.example/' } }), '^error: .*built for https://old.example/'],
  ['/profile.json', edited('"companionUrl"', '"other"'), '^error: .*built without a companion.*tentpost publish'],
  ['/healthz', answering(502), '^error: No companion is working.*502.*tentpost serve'],
  ['/healthz', merged({ site: 'https://old.example/' }), '^error: .*serves https://old.example/.*restart'],
  [
    '/healthz',
    merged({ synced: null, syncError: 'No manifest.' }),
    '^error: .*never read the site. No manifest.*Sync now',
  ],
  [FINGER, answering(404), '^error: WebFinger.*404.*reverse proxy'],
  [FINGER, answering(301, { location: '/nowhere' }), '^error: WebFinger.*drops the query'],
  [FINGER, merged({ subject: 'acct:you@old.example' }), '^error: .*subject acct:you@old.example, not acct:me@'],
  [FINGER, merged({ links: [null] }), '^error: .*no self link'],
  [FINGER, edited('ap/actor', 'users/me'), '^error: .*the self link .*users/me'],
  [FINGER, typed('text/plain'), '^warning: .*GoToSocial.*application/jrd\\+json'],
  ['/ap/actor', answering(403), '^error: The actor cannot be fetched.*403'],
  ['/ap/actor', answering(302, { location: '/' }), '^error: The actor.*redirect.*Accept header'],
  ['/ap/actor', typed('application/json'), '^error: The actor is served as application/json.*Content-Type'],
  ['/ap/actor', typed('application/ld+json'), '^error: The actor is served as application/ld'],
  ['/ap/actor', merged({ id: `${ELSEWHERE}ap/actor` }), '^error: The actor has the id.*not its URL'],
  ['/ap/actor', merged({ publicKey: { publicKeyPem: 'none' } }), '^error: .*no RSA key'],
  ['/ap/actor', merged({ preferredUsername: 'you' }), "^error: The actor's username is you.*Sync now"],
  ['/ap/actor', merged({ inbox: `${ELSEWHERE}inbox` }), "^error: The actor's inbox .* is not on"],
  ['/ap/inbox', answering(405), '^error: .*stays pending.*405.*static host'],
  ['/ap/inbox', answering(401, { 'www-authenticate': 'Basic' }), '^error: .*stays pending.*401.*passwords'],
  ['/ap/inbox', answering(200), '^error: .*stays pending.*200'],
  ['/ap/inbox', answering(301, { location: '/ap/inbox/' }), '^error: .*stays pending.*a redirect'],
  ['/posts/hello/', edited('application/activity+json', 'text/plain'), '^warning: .*no link to its ActivityPub object'],
  ['/posts/hello/', edited(/http:[^"]*\/ap\/posts/g, `${ELSEWHERE}ap/posts`), '^error: .*gives its id as'],
  [/^\/ap\/posts\//, merged({ id: ELSEWHERE }), '^error: The object of .*not its URL'],
  [/^\/ap\/posts\//, merged({ attributedTo: ELSEWHERE }), '^error: .*is attributed to'],
  [/^\/ap\/posts\//, merged({ url: ELSEWHERE }), '^warning: .*gives its page as'],
  ['/', edited('tent.io/rels', 'other'), '^error: Tent discovery fails.*no profile'],
  ['/tent/profile', answering(404), '^error: There is no Tent profile'],
  ['/tent/profile', edited('"entity":"', '"entity":"x'), '^error: .*is of the entity x'],
  ['/tent/profile', edited('"servers"', '"other"'), '^error: .*as its server'],
  ['/feed.xml', typed('text/html'), '^warning: .*text/html.*application/atom\\+xml'],
  ['/feed.json', answering(404), '^warning: .*feed.json answers 404'],
];

test('a healthy blog on one origin passes, and each breakage gets one finding with its advice', async () => {
  const blog = await startBlog({ files });
  expect(await findingsOf(blog)).toEqual([]);

  const { handler } = blog.server;
  for (const [path, spoil, advice] of BREAKAGES) {
    blog.server.handler = async (request) => {
      const { pathname } = new URL(request.url);
      const response = await handler(request);
      return (path.test?.(pathname) ?? path === pathname) ? spoil(response) : response;
    };
    expect.soft(await findingsOf(blog), advice).toEqual(only(advice));
  }
  expect([await blog.core.followers.count(), await blog.core.jobs.count('pending')]).toEqual([0, 0]);
});

test('a blog on two origins gets only a media type warning, then errors once its WebFinger file or companion is gone', async () => {
  const blog = await startBlog({ files, split: true });
  expect(await findingsOf(blog)).toEqual(only('^warning: .*GoToSocial.*redirect it, with its query'));
  const other = await serveHandler(answering(404));
  expect(await findingsOf(blog, { companion: { url: other.url } })).toContainEqual(
    expect.stringContaining(`built for a companion at ${blog.url}`),
  );

  rmSync(join(blog.site.outDir, '.well-known'), { recursive: true });
  expect(await findingsOf(blog)).toEqual(only('^error: WebFinger.*nojekyll'));
  blog.server.close();
  expect(await findingsOf(blog)).toEqual(only('^error: .*healthz cannot be reached.*is running'));
});

test("a base path keeps the WebFinger file off the domain's root, and the advised redirect fixes that", async () => {
  const host = await serveHandler(answering(404));
  const blog = await startBlog({ files, split: true, config: { url: `${host.url}blog/` } });
  async function serveBase({ url }) {
    const { pathname } = new URL(url);
    if (!pathname.startsWith('/blog/')) return new Response(null, { status: 404 });
    return fetch(blog.siteUrl + pathname.slice('/blog/'.length));
  }
  host.handler = serveBase;
  await blog.sync.run();
  expect(await findingsOf(blog)).toEqual(only('^error: WebFinger.*base path.*root of the domain'));

  host.handler = (request) =>
    request.url.includes(FINGER) ? Response.redirect(request.url.replace(host.url, blog.url)) : serveBase(request);
  expect(await findingsOf(blog)).toEqual([]);
});

test('plain http is an error, except on this machine', () => {
  const problems = new Problems();
  for (const url of ['https://a.example/', 'http://b.example/', 'http://localhost:4321/']) checkHttps(url, problems);
  expect(problems.list().map(formatProblem)).toEqual([
    ...only('^warning: http://localhost'),
    ...only('^error: http://b.example is not https.*certificate'),
  ]);
});

test('the command exits with 1 only for problems that break following', async () => {
  const blog = await startBlog({ files });
  const said = [];
  for (const stream of ['log', 'error']) vi.spyOn(console, stream).mockImplementation((line) => said.push(line));
  onTestFinished(() => vi.restoreAllMocks());
  const doctor = async () => [await main(['doctor', '--root', blog.site.root]), said.splice(0).join('\n')];

  await blog.core.settings.set('sync', { ...(await blog.sync.status()), error: 'It answered 502' });
  expect(await doctor()).toEqual([0, ...only('The last sync failed: It answered 502.*@me@.* can be followed')]);
  blog.server.handler = answering(502);
  expect(await doctor()).toEqual([1, ...only('No companion is working')]);
  blog.site.configure({ url: blog.url });
  expect(await doctor()).toEqual([1, ...only('has no companion.*companion: {}')]);
});

test('a healthy blog passes whatever its newest post is, or with none', async () => {
  const blog = await startBlog();
  expect(await findingsOf(blog)).toEqual([]);
  const other = await serveHandler(answering(404));
  const custom = { type: 'https://types.example/walk/v0.1.0', content: { miles: 3 } };
  for (const front of [{ repost: other.url }, { like_of: other.url }, custom]) {
    await blog.publish({ 'content/only.md': freshPost(front, '') });
    expect.soft(await findingsOf(blog), JSON.stringify(front)).toEqual([]);
  }
});
