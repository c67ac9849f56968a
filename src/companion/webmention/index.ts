import { Hono } from 'hono';
import { type Core, type Protocol, requireSite } from '../core/core.ts';
import { formOf } from '../core/form.ts';
import { noticePage } from '../responses/page.ts';
import { acceptMention, type Claim, PROTOCOL, VERIFY, verifyMention } from './receive.ts';
import { type Mention, queueMentions, SEND, sendMention } from './send.ts';

const ACCEPTED = 'Your page will be read shortly. If it links to the post it will show there, perhaps after approval.';

/** Creates the Webmention protocol (https://www.w3.org/TR/webmention/), which both receives and sends mentions. */
export async function webmention(core: Core): Promise<Protocol> {
  const routes = new Hono();
  routes.post('/webmention', async (c) => {
    const site = await requireSite(core);
    const form = await formOf(c.req);
    const refusal = await acceptMention(core, form);
    const [status, text] = refusal ? ([400, refusal] as const) : ([202, ACCEPTED] as const);
    if (!c.req.header('accept')?.includes('text/html')) return c.text(`${text}\n`, status);

    // A request that accepts HTML comes from a reader who used the form under a post.
    const postUrl = (await core.posts.byUrl(form.target ?? ''))?.url;
    return noticePage(site, { title: refusal ? 'The Webmention was refused' : 'Thank you', text, postUrl, status });
  });
  routes.all('/webmention', (c) =>
    c.text('Send a Webmention by POST, with source and target.\n', 405, { allow: 'POST' }),
  );

  return {
    name: PROTOCOL,
    routes,
    jobs: {
      [SEND]: { run: (mention: Mention) => sendMention(core, mention) },
      [VERIFY]: { run: (claim: Claim) => verifyMention(core, claim) },
    },
    announce: (announcement) => queueMentions(core, announcement),
  };
}
