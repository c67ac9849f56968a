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

/**
 * Creates the routes that the site's readers use: a post's responses, as a page or as JSON, and the form that sends a
 * reader to their own fediverse server to follow or reply.
 */
export function responseRoutes(core: Core): Hono {
  const routes = new Hono();
  const ownServers = new OwnServers(core);

  routes.use('/responses/:name', async (c, next) => {
    await next();
    c.header('access-control-allow-origin', '*');
    // A response that its author has retracted must not linger in a cache.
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

  // This route takes only POST, so that a link to the companion cannot be used as an open redirect.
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
