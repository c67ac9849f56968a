import { jpeg } from '../../../support/pictures.js';
import { startPeer, tentOf, type } from '../../tent/peer.js';
import { authorized, BASIC_PATH, requestTo, status, WRITE_SCOPES, withFiles } from '../tent-client.js';

// The write routes of the Tent API. write-routes.test.js describes the format and runs them. The routes under
// /tent/apps take an app's own key and no grant, so tent-auth.test.js tests them instead.

const aPost = (blog) => blog.apps.author.create({ text: { plain: 'Before' } }, 'A test');
const photo = { type: type('photo'), content: {} };

export default {
  name: 'Tent',
  signed: true,
  wrongScopes: WRITE_SCOPES.map((scope) => scope.replace('write', 'read')),
  authorize: (blog, scopes = WRITE_SCOPES) => authorized(blog, { scope: scopes }),
  routes: [
    {
      name: 'POST /posts',
      request: ({ blog }) => requestTo(blog, 'POST', 'posts', status('Hello', { id: 'a', entity: blog.siteUrl })),
    },
    {
      name: 'POST /posts, with a file',
      prepare: () => jpeg(),
      request: ({ blog }, bytes) => requestTo(blog, 'POST', 'posts', withFiles(photo, bytes)),
    },
    {
      name: 'PUT /posts/:id',
      prepare: aPost,
      request: ({ blog }, { id }) => requestTo(blog, 'PUT', `posts/${id}`, status('After')),
    },
    {
      name: 'DELETE /posts/:id',
      prepare: aPost,
      request: ({ blog }, { id }) => requestTo(blog, 'DELETE', `posts/${id}`),
    },
    { name: 'PUT /profile/:type', request: ({ blog }) => requestTo(blog, 'PUT', BASIC_PATH, { name: 'Renamed' }) },
    {
      name: 'POST /followings',
      prepare: startPeer,
      request: ({ blog }, { entity }) => requestTo(blog, 'POST', 'followings', { entity }),
    },
    {
      name: 'DELETE /followings/:id',
      prepare: async (blog) => tentOf(blog).follow((await startPeer()).entity),
      request: ({ blog }, { localId }) => requestTo(blog, 'DELETE', `followings/${localId}`),
    },
    {
      name: 'DELETE /followers/:id',
      prepare: async (blog) => (await startPeer()).follow(blog),
      request: ({ blog }, { id }) => requestTo(blog, 'DELETE', `followers/${id}`),
    },
  ],
};
