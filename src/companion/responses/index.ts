import { Hono } from 'hono';
import { activityPubUrl, actorUrl, ownServerUrl } from '../../model/companion.ts';
import { labelOf } from '../../theme/labels.ts';
import { strings } from '../../theme/strings.ts';
import { type Core, requireSite } from '../core/core.ts';
import { formOf } from '../core/form.ts';
import { isLiving } from '../core/posts.ts';
import { OwnServers } from './own-server.ts';
import { noticePage, readerPage } from './page.ts';
import { publicResponses } from './public.ts';
import { threadOf } from './thread.ts';

const NO_POST = 'There is no such post. If it is new, try again in a few minutes.';

/** What a site's readers ask of the companion. */
export function responseRoutes(core: Core): Hono {
  const routes = new Hono();
  const ownServers = new OwnServers(core);

  routes.use('/responses/:name', async (c, next) => {
    await next();
    c.header('access-control-allow-origin', '*');
    // What its author has taken back must not linger in a cache.
    c.header('cache-control', 'no-cache');
  });

  routes.get('/responses/:name', async (c) => {
    const site = await requireSite(core);
    const name = c.req.param('name');
    const isJson = name.endsWith('.json');
    const record = await core.posts.byKey(name.replace(/\.json$/, ''));
    if (!isLiving(record)) {
      return isJson
        ? c.json({ error: NO_POST }, 404)
        : noticePage(site, { title: strings.notFound, text: NO_POST, status: 404 });
    }
    const responses = publicResponses(await core.responses.approvedFor(record.id));
    if (isJson) return c.json(responses);
    const title = strings.responsesTo(labelOf(record.post));
    return readerPage(site, { title, content: threadOf(site, responses), postUrl: record.url });
  });

  // Only by POST, so that no link to the companion can lead to a stranger's page.
  routes.post(ownServerUrl('/'), async (c) => {
    const site = await requireSite(core);
    const form = await formOf(c.req);
    const record = form.post ? await core.posts.byId(form.post) : undefined;
    if (form.post && !isLiving(record))
      return noticePage(site, { title: strings.notFound, text: NO_POST, status: 404 });

    const account = ownServers.accountOf(form.account ?? '');
    if (!account) {
      const text = `Write your account with its server, as in ${strings.exampleAccount}.`;
      return noticePage(site, { title: 'That is not an account', text, postUrl: record?.url, status: 400 });
    }
    const uri = isLiving(record) ? activityPubUrl(core.url, record.post) : actorUrl(core.url);
    return c.redirect(await ownServers.pageFor(account, uri), 303);
  });
  return routes;
}
