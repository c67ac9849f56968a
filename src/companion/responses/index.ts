import { Hono } from 'hono';
import { stringsOf } from '../../language/strings.ts';
import { activityPubUrl, actorUrl, ownServerUrl } from '../../model/companion.ts';
import { labelOf } from '../../theme/labels.ts';
import { type Core, requireSite } from '../core/core.ts';
import { formOf } from '../core/form.ts';
import { isLiving } from '../core/posts.ts';
import { OwnServers } from './own-server.ts';
import { noticePage, readerPage } from './page.ts';
import { publicResponses } from './public.ts';
import { threadOf } from './thread.ts';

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
    const strings = stringsOf(site);
    const name = c.req.param('name');
    const isJson = name.endsWith('.json');
    const record = await core.posts.byKey(name.replace(/\.json$/, ''));
    if (!isLiving(record)) {
      return isJson
        ? c.json({ error: strings.noSuchPost }, 404)
        : noticePage(site, { title: strings.notFound, text: strings.noSuchPost, status: 404 });
    }
    const responses = publicResponses(await core.responses.approvedFor(record.id));
    if (isJson) return c.json(responses);
    const title = strings.responsesTo({ title: labelOf(site, record.post) });
    return readerPage(site, { title, content: threadOf(site, responses), postUrl: record.url });
  });

  // Only by POST, so that no link to the companion can lead to a stranger's page.
  routes.post(ownServerUrl('/'), async (c) => {
    const site = await requireSite(core);
    const strings = stringsOf(site);
    const form = await formOf(c.req);
    const record = form.post ? await core.posts.byId(form.post) : undefined;
    if (form.post && !isLiving(record))
      return noticePage(site, { title: strings.notFound, text: strings.noSuchPost, status: 404 });

    const account = ownServers.accountOf(form.account ?? '');
    if (!account) {
      const text = strings.accountHelp({ example: strings.exampleAccount });
      return noticePage(site, { title: strings.notAnAccount, text, postUrl: record?.url, status: 400 });
    }
    const uri = isLiving(record) ? activityPubUrl(core.url, record.post) : actorUrl(core.url);
    return c.redirect(await ownServers.pageFor(account, uri), 303);
  });
  return routes;
}
