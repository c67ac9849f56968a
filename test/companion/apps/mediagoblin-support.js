import { ACCESS_TOKEN_KIND } from '../../../src/companion/app-apis/shared/bearer.ts';
import { startBlog } from '../../support/companion.js';

export function startMediaGoblinBlog(files) {
  return startBlog({ files, config: { companion: { apps: true } } });
}

/** Registers an app, grants it the scopes directly in the store, and returns a client that sends its token. */
export async function authorize(blog, scopes = ['create', 'update', 'delete', 'profile']) {
  const { grants } = blog.apps;
  const app = await grants.saveApp({ protocol: 'oauth2', name: 'Goblin', redirectUris: [], details: null });
  const grant = await grants.createGrant(app, scopes, null);
  const authorization = `Bearer ${await grants.issueCredential({ kind: ACCESS_TOKEN_KIND, appId: app.id, grantId: grant.id })}`;
  return {
    url: blog.url,
    appId: app.id,
    grantId: grant.id,
    authorization,
    sign(request) {
      request.headers.set('authorization', authorization);
      return request;
    },
    send: (method, path, body, headers) =>
      fetch(new URL(path, blog.url), { method, body, headers: { authorization, ...headers }, duplex: 'half' }),
  };
}

/** Builds a multipart form. The file comes first, so the server learns the fields only after it has stored the file. */
export function buildUploadForm(bytes, fields = {}, name = 'file.jpg') {
  const form = new FormData();
  form.append('file', new Blob([bytes], { type: 'image/jpeg' }), name);
  for (const [key, value] of Object.entries(fields)) form.append(key, value);
  return form;
}

export function countCommits(blog) {
  return Number(blog.site.git('rev-list', '--count', 'main'));
}
