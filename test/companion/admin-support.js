import { formatFreshPost, PASSWORD, startBlog } from '../support/companion.js';

/** Starts a blog with the post `hello`. */
export function startBlogWithPost(options = {}) {
  const files = { 'content/hello.md': formatFreshPost({ id: 'hello', title: 'Pitching a tent' }, 'Hello.') };
  return startBlog({ ...options, files: { ...files, ...options.files } });
}

export function createPerson(name, host = 'social.example') {
  const id = `https://${host}/users/${name}`;
  return { id, name, url: id, handle: `${name}@${host}` };
}

/** Stores an incoming response. It is a reply to the post `hello`, unless `more` overrides that. */
export function receiveResponse({ core }, author, html, more = {}) {
  const source = `${author.id}/${encodeURIComponent(html.slice(0, 30))}`;
  return core.responses.receive({
    protocol: 'activitypub',
    source,
    author,
    kind: 'reply',
    postId: 'hello',
    html,
    ...more,
  });
}

/** Creates a minimal stand-in for a browser: it keeps cookies, and submits forms with their hidden fields. */
export function createVisitor(blog) {
  const cookies = new Map();
  const visitor = {
    cookies,
    async request(path, { headers, ...init } = {}) {
      const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
      const response = await blog.fetch(path.slice(1), { ...init, headers: { cookie, ...headers } });
      for (const line of response.headers.getSetCookie()) cookies.set(...line.split(';')[0].split('='));
      return response;
    },
    read: async (path) => (await visitor.request(path)).text(),
    post(path, fields, headers = {}) {
      const body = new URLSearchParams(fields);
      return visitor.request(path, { method: 'POST', body, headers: { origin: new URL(blog.url).origin, ...headers } });
    },
    signIn: (password = PASSWORD, next = '') => visitor.post('/admin/sign-in', { password, next }),

    /** Returns the action and hidden fields of the first form on the page whose button says `label`. */
    async form(path, label) {
      const forms = (await visitor.read(path)).match(/<form method="post".*?<\/form>/gs);
      const form = forms.find((candidate) => candidate.includes(`>${label}</button>`));
      const hidden = [...form.matchAll(/type="hidden" name="(\w+)" value="(.*?)"/g)];
      const fields = Object.fromEntries(hidden.map(([, name, value]) => [name, value.replaceAll('&amp;', '&')]));
      return { action: /action="(.*?)"/.exec(form)[1], fields };
    },
    /** Submits a form, follows its redirect, and returns the HTML of the resulting page. */
    async submit({ action, fields }, typedFields = {}) {
      const response = await visitor.post(action, { ...fields, ...typedFields });
      return response.status === 303 ? visitor.read(response.headers.get('location')) : response.text();
    },
    /** Opens a page and submits the form whose button says `label`. */
    press: async (path, label, typedFields) => visitor.submit(await visitor.form(path, label), typedFields),
  };
  return visitor;
}

/** Returns a visitor who is signed in as the blog's owner. */
export async function signInAsOwner(blog) {
  const owner = createVisitor(blog);
  await owner.signIn();
  return owner;
}
