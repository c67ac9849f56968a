import { Hono } from 'hono';
import { type Core, type Protocol, requireSite } from '../../core/core.ts';
import { readFormFields } from '../../core/form.ts';
import { renderNoticePage } from '../../public/responses/reader-page.ts';
import {
  acceptMention,
  type UnverifiedWebmention,
  VERIFY_WEBMENTION_JOB,
  verifyMention,
  WEBMENTION_PROTOCOL,
} from './receive.ts';
import { queueMentions, SEND_WEBMENTION_JOB, sendMention, type Webmention } from './send.ts';

const ACCEPTED_MESSAGE =
  'Your page will be read shortly. If it links to the post it will show there, perhaps after approval.';

/** Creates the Webmention protocol (https://www.w3.org/TR/webmention/), which both receives and sends mentions. */
export async function createWebmentionProtocol(core: Core): Promise<Protocol> {
  const routes = new Hono();
  routes.post('/webmention', async (c) => {
    const site = await requireSite(core);
    const form = await readFormFields(c.req);
    const refusal = await acceptMention(core, form);
    const status = refusal ? 400 : 202;
    const text = refusal || ACCEPTED_MESSAGE;
    if (!c.req.header('accept')?.includes('text/html')) return c.text(`${text}\n`, status);

    // A request that accepts HTML comes from a reader who used the form under a post.
    const postUrl = (await core.posts.findByUrl(form.target ?? ''))?.url;
    return renderNoticePage(site, {
      title: refusal ? 'The Webmention was refused' : 'Thank you',
      text,
      postUrl,
      status,
    });
  });
  routes.all('/webmention', (c) =>
    c.text('Send a Webmention by POST, with source and target.\n', 405, { allow: 'POST' }),
  );

  return {
    name: WEBMENTION_PROTOCOL,
    routes,
    jobs: {
      [SEND_WEBMENTION_JOB]: { run: (mention: Webmention) => sendMention(core, mention) },
      [VERIFY_WEBMENTION_JOB]: { run: (mention: UnverifiedWebmention) => verifyMention(core, mention) },
    },
    announce: (announcement) => queueMentions(core, announcement),
  };
}
