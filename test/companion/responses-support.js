import { startBlog } from '../support/companion.js';
import { formatPost } from '../support/sites.js';

export function createPerson(name) {
  const id = `https://social.example/users/${name.toLowerCase()}`;
  return { id, url: id, name, handle: `${name.toLowerCase()}@social.example` };
}

/**
 * Starts a blog with the post `hello`, and adds three helpers: `respond(name)` stores that person's response to the
 * post, `responses()` fetches the public JSON, and `thread()` fetches the public HTML.
 */
export async function startBlogWithPost({ companion, filters, files, split } = {}) {
  const blog = await startBlog({
    files: { 'content/hello.md': formatPost({ id: 'hello', title: 'Pitching in the rain' }), ...files },
    config: { companion, filters },
    split,
  });
  blog.respond = (name, more) => {
    const author = createPerson(name);
    const common = { protocol: 'activitypub', kind: 'reply', postId: 'hello', html: `<p>From ${name}</p>` };
    return blog.core.responses.receive({ ...common, author, source: `${author.id}/1`, ...more });
  };
  blog.responses = async () => (await blog.fetch('responses/hello.json')).json();
  blog.thread = async () => (await blog.fetch('responses/hello')).text();
  return blog;
}

export const HOSTILE_HTML = `<script>window.ran = true</script><img src="https://elsewhere.example/x" onerror="window.ran = true">
<style>body { display: none }</style><iframe src="https://elsewhere.example/"></iframe><svg onload="window.ran = true"></svg>
</div></article><form action="/admin"><input name="x"></form><a href="javascript:window.ran = true">click</a>
<p style="position: fixed" class="site-header" id="tentpost-content" onclick="window.ran = true">harmless</p>`;

/** Adds one of every kind of response that a thread can show. The blog must have `moderation: 'open'`. */
export async function fillThread({ respond }) {
  const dayInMarch = (number) => Date.UTC(2024, 2, number);
  const html = '<p>Fly first, then the inner. I learnt that <a href="/story">the wet way</a>.</p><p>Good post!</p>';
  const first = await respond('Ada', { html, published: dayInMarch(2) });
  await respond('Eve', { html: HOSTILE_HTML, published: dayInMarch(3) });
  const reply = await respond('Brian', { inReplyTo: first.source, published: dayInMarch(4) });
  await respond('Chiyo', { inReplyTo: reply.source, published: dayInMarch(5), contentWarning: 'wet socks' });
  await respond('Dara', { kind: 'mention', title: 'Links for March', published: dayInMarch(6) });
  for (const name of ['Fay', 'Gus']) await respond(name, { kind: 'like' });
  for (const name of ['Hal', 'Ida', 'Jo']) await respond(name, { kind: 'like', emoji: '⛺' });
  await respond('Kim', { kind: 'repost' });
}
