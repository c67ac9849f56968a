import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { main } from '../../src/cli/main.ts';
import { configSchema } from '../../src/config/schema.ts';
import { runDoctor } from '../../src/doctor/index.ts';
import { checkHttps } from '../../src/doctor/site.ts';
import { formatProblem, Problems } from '../../src/model/problem.ts';
import { formatFreshPost, serveHandler, startBlog } from '../support/companion.js';

const files = { 'content/hello.md': formatFreshPost({ title: 'Hello' }, 'Hello.') };
const WEBFINGER_PATH = '/.well-known/webfinger';
const ELSEWHERE = 'http://127.0.0.1:1/';

/** Runs the doctor and returns its messages, without the warning that every blog on loopback gets. */
async function collectFindings({ core }, changes = {}) {
  const problems = new Problems();
  await runDoctor(configSchema.parse({ ...core.config, ...changes }), problems).catch((error) =>
    problems.record(error),
  );
  const findings = problems.list().map(formatProblem);
  return findings.filter((finding) => !finding.includes('only from this machine'));
}

/** Returns the expected value for a list with exactly one message, which matches the pattern. */
const oneMessageMatching = (pattern) => [expect.stringMatching(new RegExp(pattern, 's'))];

// Each of these four returns a function that replaces or alters a response, as a misconfigured proxy might.
const respondWith =
  (status, headers, body = '<h1>No</h1>') =>
  () =>
    new Response(body, { status, headers });
const setContentType = (type) => (response) => new Response(response.body, { headers: { 'content-type': type } });
const replaceInBody = (from, to) => async (response) =>
  new Response((await response.text()).replaceAll(from, to), {
    headers: { 'content-type': response.headers.get('content-type') },
  });
const mergeIntoJson = (fields) => async (response) =>
  Response.json(
    { ...(await response.json()), ...fields },
    { headers: { 'content-type': response.headers.get('content-type') } },
  );

/** Each row is a path, a function that breaks its response, and a pattern for the message that the doctor must give. */
const BREAKAGES = [
  ['/tentpost.json', respondWith(404), '^error: .*tentpost.json.*404.*tentpost publish'],
  ['/tentpost.json', respondWith(301, { location: ELSEWHERE }), '^error: .*a redirect to.*Set `url`'],
  [
    '/tentpost.json',
    mergeIntoJson({ profile: { url: 'https://old.example/' } }),
    '^error: .*built for https://old.example/',
  ],
  [
    '/profile.json',
    replaceInBody('"companionUrl"', '"other"'),
    '^error: .*built without a companion.*tentpost publish',
  ],
  ['/healthz', respondWith(502), '^error: No companion is working.*502.*tentpost serve'],
  ['/healthz', mergeIntoJson({ site: 'https://old.example/' }), '^error: .*serves https://old.example/.*restart'],
  [
    '/healthz',
    mergeIntoJson({ synced: null, syncError: 'No manifest.' }),
    '^error: .*never read the site. No manifest.*Sync now',
  ],
  [WEBFINGER_PATH, respondWith(404), '^error: WebFinger.*404.*reverse proxy'],
  [WEBFINGER_PATH, respondWith(301, { location: '/nowhere' }), '^error: WebFinger.*drops the query'],
  [
    WEBFINGER_PATH,
    mergeIntoJson({ subject: 'acct:you@old.example' }),
    '^error: .*subject acct:you@old.example, not acct:me@',
  ],
  [WEBFINGER_PATH, mergeIntoJson({ links: [null] }), '^error: .*no self link'],
  [WEBFINGER_PATH, replaceInBody('ap/actor', 'users/me'), '^error: .*the self link .*users/me'],
  [WEBFINGER_PATH, setContentType('text/plain'), '^warning: .*GoToSocial.*application/jrd\\+json'],
  ['/ap/actor', respondWith(403), '^error: The actor cannot be fetched.*403'],
  ['/ap/actor', respondWith(302, { location: '/' }), '^error: The actor.*redirect.*Accept header'],
  ['/ap/actor', setContentType('application/json'), '^error: The actor is served as application/json.*Content-Type'],
  ['/ap/actor', setContentType('application/ld+json'), '^error: The actor is served as application/ld'],
  ['/ap/actor', mergeIntoJson({ id: `${ELSEWHERE}ap/actor` }), '^error: The actor has the id.*not its URL'],
  ['/ap/actor', mergeIntoJson({ publicKey: { publicKeyPem: 'none' } }), '^error: .*no RSA key'],
  ['/ap/actor', mergeIntoJson({ preferredUsername: 'you' }), "^error: The actor's username is you.*Sync now"],
  ['/ap/actor', mergeIntoJson({ inbox: `${ELSEWHERE}inbox` }), "^error: The actor's inbox .* is not on"],
  ['/ap/inbox', respondWith(405), '^error: .*stays pending.*405.*static host'],
  ['/ap/inbox', respondWith(401, { 'www-authenticate': 'Basic' }), '^error: .*stays pending.*401.*passwords'],
  ['/ap/inbox', respondWith(200), '^error: .*stays pending.*200'],
  ['/ap/inbox', respondWith(301, { location: '/ap/inbox/' }), '^error: .*stays pending.*a redirect'],
  [
    '/posts/hello/',
    replaceInBody('application/activity+json', 'text/plain'),
    '^warning: .*no link to its ActivityPub object',
  ],
  ['/posts/hello/', replaceInBody(/http:[^"]*\/ap\/posts/g, `${ELSEWHERE}ap/posts`), '^error: .*gives its id as'],
  [/^\/ap\/posts\//, mergeIntoJson({ id: ELSEWHERE }), '^error: The object of .*not its URL'],
  [/^\/ap\/posts\//, mergeIntoJson({ attributedTo: ELSEWHERE }), '^error: .*is attributed to'],
  [/^\/ap\/posts\//, mergeIntoJson({ url: ELSEWHERE }), '^warning: .*gives its page as'],
  ['/', replaceInBody('tent.io/rels', 'other'), '^error: Tent discovery fails.*no profile'],
  ['/tent/profile', respondWith(404), '^error: There is no Tent profile'],
  ['/tent/profile', replaceInBody('"entity":"', '"entity":"x'), '^error: .*is of the entity x'],
  ['/tent/profile', replaceInBody('"servers"', '"other"'), '^error: .*as its server'],
  ['/feed.xml', setContentType('text/html'), '^warning: .*text/html.*application/atom\\+xml'],
  ['/feed.json', respondWith(404), '^warning: .*feed.json answers 404'],
];

test('a healthy blog on one origin passes, and each breakage gets one finding with its advice', async () => {
  const blog = await startBlog({ files });
  expect(await collectFindings(blog)).toEqual([]);

  const { handler } = blog.server;
  for (const [path, breakResponse, advice] of BREAKAGES) {
    blog.server.handler = async (request) => {
      const { pathname } = new URL(request.url);
      const response = await handler(request);
      return (path.test?.(pathname) ?? path === pathname) ? breakResponse(response) : response;
    };
    expect.soft(await collectFindings(blog), advice).toEqual(oneMessageMatching(advice));
  }
  expect([await blog.core.followers.count(), await blog.core.jobs.count('pending')]).toEqual([0, 0]);
});

test('a blog on two origins gets only a media type warning, then errors once its WebFinger file or companion is gone', async () => {
  const blog = await startBlog({ files, split: true });
  expect(await collectFindings(blog)).toEqual(
    oneMessageMatching('^warning: .*GoToSocial.*redirect it, with its query'),
  );
  const other = await serveHandler(respondWith(404));
  expect(await collectFindings(blog, { companion: { url: other.url } })).toContainEqual(
    expect.stringContaining(`built for a companion at ${blog.url}`),
  );

  rmSync(join(blog.site.outDir, '.well-known'), { recursive: true });
  expect(await collectFindings(blog)).toEqual(oneMessageMatching('^error: WebFinger.*nojekyll'));
  blog.server.close();
  expect(await collectFindings(blog)).toEqual(oneMessageMatching('^error: .*healthz cannot be reached.*is running'));
});

test("a base path keeps the WebFinger file off the domain's root, and the advised redirect fixes that", async () => {
  const host = await serveHandler(respondWith(404));
  const blog = await startBlog({ files, split: true, config: { url: `${host.url}blog/` } });
  async function serveBase({ url }) {
    const { pathname } = new URL(url);
    if (!pathname.startsWith('/blog/')) return new Response(null, { status: 404 });
    return fetch(blog.siteUrl + pathname.slice('/blog/'.length));
  }
  host.handler = serveBase;
  await blog.sync.run();
  expect(await collectFindings(blog)).toEqual(oneMessageMatching('^error: WebFinger.*base path.*root of the domain'));

  host.handler = (request) =>
    request.url.includes(WEBFINGER_PATH)
      ? Response.redirect(request.url.replace(host.url, blog.url))
      : serveBase(request);
  expect(await collectFindings(blog)).toEqual([]);
});

test('plain http is an error, except on this machine', () => {
  const problems = new Problems();
  for (const url of ['https://a.example/', 'http://b.example/', 'http://localhost:4321/']) checkHttps(url, problems);
  expect(problems.list().map(formatProblem)).toEqual([
    ...oneMessageMatching('^warning: http://localhost'),
    ...oneMessageMatching('^error: http://b.example is not https.*certificate'),
  ]);
});

test('the command exits with 1 only for problems that break following', async () => {
  const blog = await startBlog({ files });
  const output = [];
  for (const stream of ['log', 'error']) vi.spyOn(console, stream).mockImplementation((line) => output.push(line));
  onTestFinished(() => vi.restoreAllMocks());
  const runDoctorCommand = async () => [await main(['doctor', '--root', blog.site.root]), output.splice(0).join('\n')];

  await blog.core.settings.set('sync', { ...(await blog.sync.status()), error: 'It answered 502' });
  expect(await runDoctorCommand()).toEqual([
    0,
    ...oneMessageMatching('The last sync failed: It answered 502.*@me@.* can be followed'),
  ]);
  blog.server.handler = respondWith(502);
  expect(await runDoctorCommand()).toEqual([1, ...oneMessageMatching('No companion is working')]);
  blog.site.configure({ url: blog.url });
  expect(await runDoctorCommand()).toEqual([1, ...oneMessageMatching('has no companion.*companion: {}')]);
});

test('a healthy blog passes whatever its newest post is, or with none', async () => {
  const blog = await startBlog();
  expect(await collectFindings(blog)).toEqual([]);
  const other = await serveHandler(respondWith(404));
  const custom = { type: 'https://types.example/walk/v0.1.0', content: { miles: 3 } };
  for (const front of [{ repost: other.url }, { like_of: other.url }, custom]) {
    await blog.publish({ 'content/only.md': formatFreshPost(front, '') });
    expect.soft(await collectFindings(blog), JSON.stringify(front)).toEqual([]);
  }
});
