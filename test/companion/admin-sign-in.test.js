import { Hono } from 'hono';
import { html } from 'hono/html';
import { expect, test } from 'vitest';
import { createAdminRoutes } from '../../src/companion/owner/admin/index.ts';
import { createOwnerAuth } from '../../src/companion/owner/shared/auth.ts';
import { renderForm } from '../../src/companion/owner/shared/forms.ts';
import { renderOwnerPage } from '../../src/companion/owner/shared/layout.ts';
import { sql } from '../../src/companion/store/database.ts';
import { PASSWORD, startBlog } from '../support/companion.js';
import { createPerson, createVisitor, receiveResponse, signInAsOwner, startBlogWithPost } from './admin-support.js';

const getAdminStatus = async (visitor) => (await visitor.request('/admin')).status;

/** Recreates the admin routes on the same database, as a restart does. */
async function restart(blog, options) {
  blog.server.handler = (await createAdminRoutes({ ...blog, ...options })).fetch;
}

test('signing in redirects back to the requested page, but never to another origin', async () => {
  const visitor = createVisitor(await startBlog());
  const location = (await visitor.request('/admin/inbox?show=private')).headers.get('location');
  expect(await visitor.read(location)).toContain('name="next" value="/admin/inbox?show=private"');
  expect((await visitor.signIn('wrong')).status).toBe(403);
  expect(await getAdminStatus(visitor)).toBe(303);

  const signInResponse = await visitor.signIn(PASSWORD, '/admin/inbox?show=private');
  expect(signInResponse.headers.get('location')).toBe('/admin/inbox?show=private');
  expect(signInResponse.headers.getSetCookie()[0]).toMatch(/HttpOnly; SameSite=Lax/);
  expect(await getAdminStatus(visitor)).toBe(200);
  for (const next of ['https://other.example/', '//other.example', '/\\other.example', '/.//other.example']) {
    expect((await visitor.signIn(PASSWORD, next)).headers.get('location')).toBe('/admin');
  }
});

test('without a password nobody signs in, and the page says how to set one', async () => {
  const visitor = createVisitor(await startBlog({ password: undefined }));
  expect(await visitor.read('/admin/sign-in')).toContain('TENTPOST_PASSWORD');
  expect((await visitor.signIn('')).status).toBe(403);
  expect(await getAdminStatus(visitor)).toBe(303);
});

test('password guesses are rate-limited, in parallel and across a restart, without locking out a known browser', async () => {
  const blog = await startBlog();
  const [owner, guesser] = [await signInAsOwner(blog), createVisitor(blog)];
  const guesses = await Promise.all(Array.from({ length: 13 }, (_, n) => guesser.signIn(`guess ${n}`)));
  expect(guesses.filter(({ status }) => status === 429)).toHaveLength(3);

  await restart(blog, { password: PASSWORD });
  guesser.cookies.set('tentpost-browser', 'made.up');
  const refused = await guesser.signIn();
  expect([refused.status, Number(refused.headers.get('retry-after')) > 800]).toEqual([429, true]);
  expect((await owner.signIn()).status).toBe(303);

  await blog.core.database.query(sql`UPDATE sign_in_attempts SET expires = 0`);
  expect((await guesser.signIn()).status).toBe(303);
});

test('a session is stored hashed, and ends on sign-out, on expiry and when the password changes', async () => {
  const blog = await startBlog();
  const { database } = blog.core;
  const owner = await signInAsOwner(blog);
  const token = owner.cookies.get('tentpost-session');
  const stored = [
    await database.query(sql`SELECT * FROM owner_sessions`),
    await database.query(sql`SELECT * FROM settings`),
  ];
  for (const secret of [token, PASSWORD]) expect(JSON.stringify(stored)).not.toContain(secret);

  await owner.press('/admin', 'Sign out');
  owner.cookies.set('tentpost-session', token);
  expect(await getAdminStatus(owner)).toBe(303);

  await owner.signIn();
  await database.query(sql`UPDATE owner_sessions SET expires = ${Date.now()}`);
  expect(await getAdminStatus(owner)).toBe(303);

  await owner.signIn();
  const statuses = [];
  for (const password of [PASSWORD, 'another', PASSWORD]) {
    await restart(blog, { password });
    statuses.push(await getAdminStatus(owner));
  }
  expect(statuses).toEqual([200, 303, 303]);
});

test("every route needs a session, and every action a CSRF token and the companion's origin", async () => {
  const blog = await startBlogWithPost();
  await receiveResponse(blog, createPerson('ana'), 'Hi');
  const [owner, other] = [await signInAsOwner(blog), await signInAsOwner(blog)];
  const { fields } = await owner.form('/admin/responses', 'Approve');
  const { routes } = await createAdminRoutes({ ...blog, password: PASSWORD });
  const guardedRoutes = routes.filter(({ method, path }) => method !== 'ALL' && path !== '/admin/sign-in');
  expect(guardedRoutes.length).toBeGreaterThan(20);

  for (const { method, path } of guardedRoutes) {
    const anonymous = await createVisitor(blog).request(path, { method });
    expect(anonymous.headers.get('location'), path).toMatch(/^\/admin\/sign-in/);
    if (method === 'GET') continue;
    const refused = [
      await owner.post(path, { ...fields, csrf: '' }),
      await other.post(path, fields),
      await owner.post(path, fields, { origin: 'https://other.example' }),
      await owner.post(path, fields, { origin: 'null' }),
      await owner.post(path, fields, { 'content-type': 'multipart/form-data' }),
    ];
    expect(
      refused.map(({ status }) => status),
      path,
    ).toEqual([403, 403, 403, 403, 403]);
  }
  expect(await blog.core.responses.count('held')).toBe(1);

  const { headers } = await owner.request('/admin');
  expect(headers.get('content-security-policy')).toContain("default-src 'none'");
  expect(headers.get('cache-control')).toBe('no-store');
  expect((await blog.fetch('')).headers.has('content-security-policy')).toBe(false);
});

test('on https the cookies are bound to the host', async () => {
  const { routes } = await createOwnerAuth((await startBlog()).core, PASSWORD);
  const body = new URLSearchParams({ password: PASSWORD });
  const response = await routes.request('https://blog.example/admin/sign-in', { method: 'POST', body });
  expect(response.headers.getSetCookie()).toEqual(Array(2).fill(expect.stringMatching(/^__Host-.*Secure/)));
});

test('an added section appears in the menu, and a page outside /admin can share the sign-in', async () => {
  const blog = await startBlog();
  const routes = new Hono()
    .get('/', (c) =>
      renderOwnerPage(c, { title: '<Apps>', body: renderForm(c, c.req.path, {}, html`<button>Allow</button>`) }),
    )
    .post('/', (c) => c.text('Allowed'));
  const admin = await createAdminRoutes({
    ...blog,
    password: PASSWORD,
    sections: [{ title: 'Apps', path: '/admin/apps', routes }],
  });
  const { requireOwner } = await createOwnerAuth(blog.core, PASSWORD);
  blog.server.handler = admin.use('/oauth/*', requireOwner).route('/oauth/consent', routes).fetch;

  const visitor = createVisitor(blog);
  expect((await visitor.request('/oauth/consent?a=1')).headers.get('location')).toContain(
    'next=%2Foauth%2Fconsent%3Fa%3D1',
  );
  await visitor.signIn();
  expect(await visitor.read('/admin/apps')).toMatch(/aria-current="page">Apps<.*<h1>&lt;Apps&gt;/s);
  expect(await visitor.press('/oauth/consent', 'Allow')).toBe('Allowed');
});
