import { createJpeg } from '../../../support/pictures.js';
import { buildMultipartForm, obtainTokens } from '../oauth2-client.js';

// The write routes of Micropub. write-routes.test.js describes the format and runs them.

const photo = await createJpeg();

const buildRequest = ({ url }, body, path = 'micropub', headers = {}) =>
  new Request(url + path, { method: 'POST', body, headers });
const buildJsonRequest = (client, body) =>
  buildRequest(client, JSON.stringify(body), 'micropub', { 'content-type': 'application/json' });

async function prepare(blog) {
  const { path } = await blog.apps.authoring.create({ text: { plain: 'Old' } }, 'Setup');
  return new URL(path, blog.siteUrl).href;
}

export default {
  name: 'Micropub',
  signed: false,
  wrongScopes: ['profile'],
  async authorize(blog, scopes) {
    const { access_token } = await obtainTokens(blog, scopes?.join(' '));
    return {
      url: blog.url,
      grantId: (await blog.apps.grants.findCredential('oauth2.access', access_token)).grant.id,
      sign(request) {
        request.headers.set('authorization', `Bearer ${access_token}`);
        return request;
      },
    };
  },
  routes: [
    {
      name: 'create by form',
      wrongScopes: ['update', 'delete', 'media'],
      request: (client) => buildRequest(client, new URLSearchParams({ content: 'New' })),
    },
    { name: 'create by JSON', request: (client) => buildJsonRequest(client, { properties: { content: ['New'] } }) },
    { name: 'create with a file', request: (client) => buildRequest(client, buildMultipartForm([['photo', photo]])) },
    {
      name: 'update',
      prepare,
      wrongScopes: ['create', 'delete', 'draft'],
      request: (client, url) => buildJsonRequest(client, { action: 'update', url, replace: { content: ['New'] } }),
    },
    {
      name: 'delete',
      prepare,
      wrongScopes: ['create', 'update'],
      request: (client, url) => buildRequest(client, new URLSearchParams({ action: 'delete', url })),
    },
    {
      name: 'upload',
      request: (client) => buildRequest(client, buildMultipartForm([['file', photo]]), 'micropub/media'),
    },
  ],
};
