import { createJpeg } from '../../../support/pictures.js';
import { getTentProtocol, postTypeUri, startPeer } from '../../tent/peer.js';
import {
  authorizeTentApp,
  BASIC_INFO_PATH,
  buildPostForm,
  buildStatus,
  buildTentRequest,
  WRITE_SCOPES,
} from '../tent-client.js';

// The write routes of the Tent API. write-routes.test.js describes the format and runs them. The routes under
// /tent/apps take an app's own key and no grant, so tent-auth.test.js tests them instead.

const createPost = (blog) => blog.apps.authoring.create({ text: { plain: 'Before' } }, 'A test');
const photo = { type: postTypeUri('photo'), content: {} };

export default {
  name: 'Tent',
  signed: true,
  wrongScopes: WRITE_SCOPES.map((scope) => scope.replace('write', 'read')),
  authorize: (blog, scopes = WRITE_SCOPES) => authorizeTentApp(blog, { scope: scopes }),
  routes: [
    {
      name: 'POST /posts',
      request: ({ blog }) =>
        buildTentRequest(blog, 'POST', 'posts', buildStatus('Hello', { id: 'a', entity: blog.siteUrl })),
    },
    {
      name: 'POST /posts, with a file',
      prepare: () => createJpeg(),
      request: ({ blog }, bytes) => buildTentRequest(blog, 'POST', 'posts', buildPostForm(photo, bytes)),
    },
    {
      name: 'PUT /posts/:id',
      prepare: createPost,
      request: ({ blog }, { id }) => buildTentRequest(blog, 'PUT', `posts/${id}`, buildStatus('After')),
    },
    {
      name: 'DELETE /posts/:id',
      prepare: createPost,
      request: ({ blog }, { id }) => buildTentRequest(blog, 'DELETE', `posts/${id}`),
    },
    {
      name: 'PUT /profile/:type',
      request: ({ blog }) => buildTentRequest(blog, 'PUT', BASIC_INFO_PATH, { name: 'Renamed' }),
    },
    {
      name: 'POST /followings',
      prepare: startPeer,
      request: ({ blog }, { entity }) => buildTentRequest(blog, 'POST', 'followings', { entity }),
    },
    {
      name: 'DELETE /followings/:id',
      prepare: async (blog) => getTentProtocol(blog).follow((await startPeer()).entity),
      request: ({ blog }, { localId }) => buildTentRequest(blog, 'DELETE', `followings/${localId}`),
    },
    {
      name: 'DELETE /followers/:id',
      prepare: async (blog) => (await startPeer()).follow(blog),
      request: ({ blog }, { id }) => buildTentRequest(blog, 'DELETE', `followers/${id}`),
    },
  ],
};
