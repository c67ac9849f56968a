import { Hono } from 'hono';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startBlog } from '../support/companion.js';

// Every route listed here must stay supported. Braces expand to each of their choices, as in a shell.

const KIND = '{activity,article,audio,collection,comment,image,note,video}';

const ROUTES = `
  GET /.well-known/{host-meta,host-meta.json,nodeinfo,oauth-authorization-server,webfinger}
  GET /{admin,admin/,healthz}
  POST /{hub,sync,webmention}
  GET /responses/:name
  POST /responses/via/own-server

  GET /ap/{actor,followers,following,inbox,nodeinfo,outbox,quotes/:grant/:seal}
  GET /ap/posts/:key/:number{,/activity}
  POST /ap/inbox

  GET /tent/{followers,followings,posts}{,/count}
  POST /tent/{apps,apps/:id/authorizations,followers,followings,posts}
  {GET,PUT,DELETE} /tent/{apps,followers,followings,posts}/:id
  DELETE /tent/apps/:id/authorizations/:authorization
  {GET,POST} /tent/{notifications/:id/:token,oauth/authorize}
  GET /tent/posts/:entity/:id
  GET /tent/posts/{,:entity/}:id/{attachments/:name,mentions,mentions/count,versions,versions/count}
  GET /tent/profile
  {GET,PUT,DELETE} /tent/profile/:type

  {GET,POST} /oauth/{auth,token}
  GET /oauth/{metadata,userinfo}
  POST /oauth/{introspect,revoke}
  {GET,POST} /micropub
  POST /micropub/media
  GET /micropub/media/:name

  {GET,POST} /oauth/{access_token,authorize,request_token}{,/}
  POST /api/client/register{,/}
  GET /api/{lrdd,whoami}{,/}
  {GET,PUT,DELETE} /api/${KIND}/:key{,/}
  GET /api/${KIND}/:key/{file,likes,replies,shares}{,/}
  GET /api/user/:nickname{,/favorites,/followers,/following,/lists/person}{,/}
  {GET,POST} /api/user/:nickname/feed{,/major,/minor}{,/}
  GET /api/user/:nickname/inbox{,/direct}{,/major,/minor}{,/}
  {GET,PUT} /api/user/:nickname/profile{,/}
  POST /api/user/:nickname/uploads{,/}

  POST /api/{metadata,submit}
  {GET,PUT} /u/:user{,/}
  {GET,POST} /u/:user/gallery{,/}
  {GET,PUT,DELETE} /u/:user/m/:slug{,/}`;

function expandBraces(pattern) {
  const [braces, choices] = /\{(.*?)\}/.exec(pattern) ?? [];
  return braces ? choices.split(',').flatMap((choice) => expandBraces(pattern.replace(braces, choice))) : [pattern];
}

test('the companion has exactly the listed routes, apart from those below /admin/', async () => {
  const routeSpy = vi.spyOn(Hono.prototype, 'route');
  onTestFinished(() => routeSpy.mockRestore());
  await startBlog({ config: { companion: { apps: true } } });
  // The last Hono app on which `route` was called is the whole companion.
  const found = routeSpy.mock.contexts
    .at(-1)
    .routes.filter(({ method, path }) => method !== 'ALL' && !/^\/admin\/./.test(path))
    .map(({ method, path }) => `${method} ${path.replace(/\{.*\}/, '')}`);
  expect([...new Set(found)].sort()).toEqual(ROUTES.match(/\S.*/g).flatMap(expandBraces).sort());
});
