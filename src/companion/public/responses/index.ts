import { Hono } from 'hono';
import { getStrings } from '../../../language/strings.ts';
import { activityPubUrl, actorUrl, remoteInteractionUrl } from '../../../model/companion.ts';
import { formatPostLabel } from '../../../theme/labels.ts';
import { type Core, requireSite } from '../../core/core.ts';
import { readFormFields } from '../../core/form.ts';
import { isExistingPost } from '../../core/posts.ts';
import { toPublicResponses } from './public-responses.ts';
import { renderNoticePage, renderReaderPage } from './reader-page.ts';
import { RemoteInteraction } from './remote-interaction.ts';
import { renderThread } from './thread.ts';

/**
 * Creates the routes that the site's readers use: a post's responses, as a page or as JSON, and the form that sends a
 * reader to their own fediverse server to follow or reply.
 */
export function createResponseRoutes(core: Core): Hono {
  const routes = new Hono();
  const remoteInteraction = new RemoteInteraction(core);

  routes.use('/responses/:name', async (c, next) => {
    await next();
    c.header('access-control-allow-origin', '*');
    // A response that its author has retracted must not linger in a cache.
    c.header('cache-control', 'no-cache');
  });

  // `:name` is the post's id as URLs spell it (its "key"), with `.json` added for the JSON form.
  routes.get('/responses/:name', async (c) => {
    const site = await requireSite(core);
    const strings = getStrings(site);
    const name = c.req.param('name');
    const isJson = name.endsWith('.json');
    const record = await core.posts.findByKey(name.replace(/\.json$/, ''));
    if (!isExistingPost(record)) {
      return isJson
        ? c.json({ error: strings.noSuchPost }, 404)
        : renderNoticePage(site, { title: strings.notFound, text: strings.noSuchPost, status: 404 });
    }
    const responses = toPublicResponses(await core.responses.listApproved(record.id));
    if (isJson) return c.json(responses);
    const title = strings.responsesTo({ title: formatPostLabel(site, record.post) });
    return renderReaderPage(site, { title, content: renderThread(site, responses), postUrl: record.url });
  });

  // This route takes only POST, so that a link to the companion cannot be used as an open redirect.
  // With `/` in place of the origin, `remoteInteractionUrl` gives the path of the form, `/responses/via/own-server`.
  routes.post(remoteInteractionUrl('/'), async (c) => {
    const site = await requireSite(core);
    const strings = getStrings(site);
    const form = await readFormFields(c.req);
    const record = form.post ? await core.posts.findById(form.post) : undefined;
    if (form.post && !isExistingPost(record))
      return renderNoticePage(site, { title: strings.notFound, text: strings.noSuchPost, status: 404 });

    const account = remoteInteraction.parseAccount(form.account ?? '');
    if (!account) {
      const text = strings.accountHelp({ example: strings.exampleAccount });
      return renderNoticePage(site, { title: strings.notAnAccount, text, postUrl: record?.url, status: 400 });
    }
    // With a post, the reader's server opens that post for a reply. Without one, it opens the blog's account to follow.
    const uri = isExistingPost(record) ? activityPubUrl(core.url, record.post) : actorUrl(core.url);
    return c.redirect(await remoteInteraction.resolveInteractionUrl(account, uri), 303);
  });
  return routes;
}
