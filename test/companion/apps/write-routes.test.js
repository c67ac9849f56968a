import { globSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startBlog } from '../../support/companion.js';

// Each file in cases/ describes one API:
// - `authorize(blog, scopes)` returns a client with `sign(request)` and a `grantId`.
// - `routes` lists the routes that change anything. `request(client, prepared)` builds an unsigned request, where
// `prepared` is the result of the optional `prepare(blog, client)`.
// - `wrongScopes` are scopes that must not suffice. A route may override them.
// - `signed` says that each request has a one-time signature, so a replay must be refused.

const files = globSync('cases/*.js', { cwd: import.meta.dirname }).sort();
const apis = await Promise.all(files.map(async (file) => (await import(new URL(file, import.meta.url))).default));

test.each(apis)('each write route of $name requires an unrevoked grant with the right scope', async (api) => {
  const blog = await startBlog({ config: { companion: { apps: true } } });
  const clients = { valid: await api.authorize(blog), revoked: await api.authorize(blog), byScopes: new Map() };
  await blog.apps.grants.revoke(clients.revoked.grantId);
  for (const route of api.routes) await checkRoute(blog, api, route, clients);
});

async function checkRoute(blog, api, route, { valid: client, revoked, byScopes }) {
  const prepared = await route.prepare?.(blog, client);
  const buildSignedRequest = async (signer) => signer.sign(await route.request(signer, prepared));
  const listCommits = () => blog.site.git('rev-list', '--all');
  let commits = listCommits();

  // A 404 or a 409 does not count as a refusal, because it means that the request passed the authorization check.
  async function expectRefused(why, request) {
    const response = await fetch(request, { redirect: 'manual' });
    expect(response.status, `${route.name}, ${why}: ${await response.text()}`).toBeOneOf([400, 401, 403]);
    expect(listCommits(), `${route.name}, ${why}`).toBe(commits);
  }

  await expectRefused('no token', await route.request(client, prepared));
  const wrongScopes = route.wrongScopes ?? api.wrongScopes;
  const scopesKey = JSON.stringify(wrongScopes);
  if (!byScopes.has(scopesKey)) byScopes.set(scopesKey, await api.authorize(blog, wrongScopes));
  await expectRefused('the wrong scope', await buildSignedRequest(byScopes.get(scopesKey)));
  await expectRefused('a revoked grant', await buildSignedRequest(revoked));

  const validRequest = await buildSignedRequest(client);
  const response = await fetch(validRequest.clone(), { redirect: 'manual' });
  expect(response.status, `${route.name}: ${await response.text()}`).toBeLessThan(300);
  if (!api.signed) return;
  commits = listCommits();
  await expectRefused('a replayed signature', validRequest);
}
