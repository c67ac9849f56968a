import { createJpeg } from '../../../support/pictures.js';
import { authorize, buildJsonRequest } from '../pump-client.js';

// The write routes of the pump.io API. write-routes.test.js describes the format and runs them.

const NOTE = { objectType: 'note', content: 'Pitched.' };
const PERSON = { objectType: 'person', displayName: 'Camper' };
const ALL_SCOPES = ['read', 'write', 'delete', 'profile'];

const listScopesExcept = (scope) => ALL_SCOPES.filter((other) => other !== scope);
const postNote = async (_, client) => (await client.act('post', NOTE)).object;

/** Returns the case for posting an activity with `verb` to the user's feed, which requires `scope`. */
function createFeedCase(name, scope, verb, buildObject, prepare) {
  const request = (client, prepared) => buildJsonRequest(client.urlOf('feed'), { verb, object: buildObject(prepared) });
  return { name, wrongScopes: listScopesExcept(scope), prepare, request };
}

async function postAndShareNote(blog, client) {
  const note = await postNote(blog, client);
  await client.act('share', note);
  return note;
}

export default {
  name: 'pump.io',
  authorize,
  signed: true,
  wrongScopes: listScopesExcept('write'),
  routes: [
    createFeedCase('post', 'write', 'post', () => NOTE),
    createFeedCase('update', 'write', 'update', ({ id }) => ({ id, content: 'Struck.' }), postNote),
    createFeedCase('share', 'write', 'share', ({ id }) => ({ id }), postNote),
    createFeedCase('unshare', 'delete', 'unshare', ({ id }) => ({ id }), postAndShareNote),
    createFeedCase('delete', 'delete', 'delete', ({ id }) => ({ id }), postNote),
    createFeedCase('update of the person', 'profile', 'update', () => PERSON),
    {
      name: 'POST uploads',
      prepare: () => createJpeg(),
      request: (client, body) => new Request(client.urlOf('uploads'), { method: 'POST', body }),
    },
    {
      name: 'PUT profile',
      wrongScopes: listScopesExcept('profile'),
      request: (client) => buildJsonRequest(client.urlOf('profile'), PERSON, 'PUT'),
    },
    {
      name: 'PUT an object',
      prepare: postNote,
      request: (_, { links }) => buildJsonRequest(links.self.href, { content: 'Struck.' }, 'PUT'),
    },
    {
      name: 'DELETE an object',
      wrongScopes: listScopesExcept('delete'),
      prepare: postNote,
      request: (_, { links }) => new Request(links.self.href, { method: 'DELETE' }),
    },
  ],
};
