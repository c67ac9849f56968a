import { jpeg } from '../../../support/pictures.js';
import { authorize, jsonRequest } from '../pump-client.js';

// The write routes of the pump.io API. write-routes.test.js describes the format and runs them.

const NOTE = { objectType: 'note', content: 'Pitched.' };
const PERSON = { objectType: 'person', displayName: 'Camper' };
const ALL = ['read', 'write', 'delete', 'profile'];

const allBut = (scope) => ALL.filter((one) => one !== scope);
const posted = async (_, client) => (await client.act('post', NOTE)).object;

/** Returns the case for posting an activity with `verb` to the user's feed, which requires `scope`. */
function onFeed(name, scope, verb, objectOf, prepare) {
  const request = (client, prepared) => jsonRequest(client.urlOf('feed'), { verb, object: objectOf(prepared) });
  return { name, wrongScopes: allBut(scope), prepare, request };
}

async function shared(blog, client) {
  const note = await posted(blog, client);
  await client.act('share', note);
  return note;
}

export default {
  name: 'pump.io',
  authorize,
  signed: true,
  wrongScopes: allBut('write'),
  routes: [
    onFeed('post', 'write', 'post', () => NOTE),
    onFeed('update', 'write', 'update', ({ id }) => ({ id, content: 'Struck.' }), posted),
    onFeed('share', 'write', 'share', ({ id }) => ({ id }), posted),
    onFeed('unshare', 'delete', 'unshare', ({ id }) => ({ id }), shared),
    onFeed('delete', 'delete', 'delete', ({ id }) => ({ id }), posted),
    onFeed('update of the person', 'profile', 'update', () => PERSON),
    {
      name: 'POST uploads',
      prepare: () => jpeg(),
      request: (client, body) => new Request(client.urlOf('uploads'), { method: 'POST', body }),
    },
    {
      name: 'PUT profile',
      wrongScopes: allBut('profile'),
      request: (client) => jsonRequest(client.urlOf('profile'), PERSON, 'PUT'),
    },
    {
      name: 'PUT an object',
      prepare: posted,
      request: (_, { links }) => jsonRequest(links.self.href, { content: 'Struck.' }, 'PUT'),
    },
    {
      name: 'DELETE an object',
      wrongScopes: allBut('delete'),
      prepare: posted,
      request: (_, { links }) => new Request(links.self.href, { method: 'DELETE' }),
    },
  ],
};
