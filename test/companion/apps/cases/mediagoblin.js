import { createJpeg } from '../../../support/pictures.js';
import { authorize, buildUploadForm } from '../mediagoblin-support.js';

// The write routes of the MediaGoblin API. write-routes.test.js describes the format and runs them.

async function prepare(_blog, client) {
  return (await client.send('POST', 'u/me/gallery/', buildUploadForm(await createJpeg(), { title: 'Lake' }))).json();
}

function createUploadBuilder(path) {
  return async ({ url }) => new Request(url + path, { method: 'POST', body: buildUploadForm(await createJpeg()) });
}

function buildEditUserRequest({ url }) {
  return new Request(`${url}u/me`, { method: 'PUT', body: new URLSearchParams({ biography: 'New' }) });
}

export default {
  name: 'MediaGoblin',
  authorize,
  wrongScopes: ['media', 'draft', 'profile'],
  signed: false,
  routes: [
    { name: 'PUT /u/USER', request: buildEditUserRequest },
    {
      name: 'PUT /u/USER, with only the scopes for posts',
      wrongScopes: ['create', 'update'],
      request: buildEditUserRequest,
    },
    { name: 'POST /u/USER/gallery/', request: createUploadBuilder('u/me/gallery/') },
    { name: 'POST /api/submit', request: createUploadBuilder('api/submit') },
    {
      name: 'PUT /u/USER/m/SLUG',
      prepare,
      wrongScopes: ['create', 'delete'],
      request: (_client, { location }) =>
        new Request(location, { method: 'PUT', body: new URLSearchParams({ title: 'Sea' }) }),
    },
    {
      name: 'DELETE /u/USER/m/SLUG',
      prepare,
      wrongScopes: ['create', 'update'],
      request: (_client, { location }) => new Request(location, { method: 'DELETE' }),
    },
    {
      name: 'POST /api/metadata',
      prepare,
      request({ url }, { resource }) {
        const metadata = [{ creativecommons: { author: 'Claude Monet', license: 'CC0' } }];
        return new Request(`${url}api/metadata`, {
          method: 'POST',
          body: JSON.stringify({ file: resource, metadata }),
        });
      },
    },
  ],
};
