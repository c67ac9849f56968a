import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { toTargetId } from '../../../feeds/entry.ts';
import { listPumpUserLinks, pumpUserUrl, renderXrd } from '../../../feeds/host-meta.ts';
import { formatHandle } from '../../../feeds/webfinger.ts';
import { requireSite } from '../../core/core.ts';
import type { AppServices } from '../shared/services.ts';
import { authenticateRequest, type PumpScope, requireGrant } from './access.ts';
import { type PumpCollectionEntry, sendCollectionPage } from './collection.ts';
import { badRequest, readJsonBody, withOptionalSlash } from './http.ts';
import { activityInputSchema, objectInputSchema } from './input.ts';
import { listInbox, listOutbox } from './streams.ts';
import { receiveUpload } from './uploads.ts';
import { type PumpWriteContext, performActivity } from './verbs.ts';
import { loadPumpView, type PumpView, renderRemotePerson } from './view.ts';

const USER_PATH = '/api/user/:nickname';

/** Creates the pump.io routes for the site's one account: discovery, profile, uploads, feeds and collections. */
export function createUserRoutes(services: AppServices): Hono {
  const { core } = services;
  const routes = new Hono();

  /** Loads the site, or throws a 404 if the nickname in the path is not the site's username. */
  async function loadUserView(c: Context): Promise<PumpView> {
    const view = await loadPumpView(services);
    if (c.req.param('nickname') === view.site.profile.username) return view;
    throw noSuchAccount();
  }

  /** Checks the signature and loads the site. Without `scope`, any registered client may read, with no token. */
  async function authorizeRead(c: Context, scope?: PumpScope): Promise<PumpView> {
    const grant = await authenticateRequest(services, c.req.raw);
    if (scope) requireGrant(grant, scope);
    return loadUserView(c);
  }

  /** Requires a request that is signed with the owner's token. The handler of each verb checks its own scope. */
  async function authorizeWrite(c: Context): Promise<PumpWriteContext> {
    const grant = requireGrant(await authenticateRequest(services, c.req.raw));
    return { services, grant, view: await loadUserView(c) };
  }

  /** Adds a paged list under the user's path. `type` is the Activity Streams type of its items. */
  function addCollectionRoute(
    path: string,
    { title, type, scope }: { title: string; type: string; scope?: PumpScope },
    listEntries: (view: PumpView) => PumpCollectionEntry[] | Promise<PumpCollectionEntry[]>,
  ): void {
    routes.on('GET', withOptionalSlash(`${USER_PATH}/${path}`), async (c) => {
      const view = await authorizeRead(c, scope);
      const displayName = `${title} of ${view.site.profile.name}`;
      return sendCollectionPage(c, {
        displayName,
        objectTypes: [type],
        author: view.renderOwner(),
        entries: await listEntries(view),
      });
    });
  }

  // Account discovery: `/.well-known/host-meta` sends clients here for the account's links, in the XML format XRD
  // (RFC 6415). LRDD stands for "link-based resource descriptor document".
  routes.on('GET', withOptionalSlash('/api/lrdd'), async (c) => {
    const resource = c.req.query('resource')?.replace(/^acct:/, '');
    if (!resource) throw badRequest('Say whom you are looking for, in `resource`.');
    const site = await requireSite(core);
    const { username } = site.profile;
    if (![formatHandle(site), `${username}@${new URL(core.url).host}`].includes(resource)) throw noSuchAccount();
    const links = [
      { rel: 'http://webfinger.net/rel/profile-page', type: 'text/html', href: site.url },
      { rel: 'self', href: `${pumpUserUrl(core.url, username)}/profile` },
      ...listPumpUserLinks(core.url, username),
    ];
    return c.body(renderXrd(links), 200, { 'content-type': 'application/xrd+xml' });
  });

  routes.on('GET', withOptionalSlash('/api/whoami'), async (c) => {
    requireGrant(await authenticateRequest(services, c.req.raw));
    return c.redirect(`${(await loadPumpView(services)).userUrl}/profile`, 302);
  });
  routes.on('GET', withOptionalSlash(USER_PATH), async (c) => {
    const profile = (await authorizeRead(c)).renderOwner();
    const { preferredUsername, published, updated } = profile;
    return c.json({ nickname: preferredUsername, profile, published, updated });
  });
  routes.on('GET', withOptionalSlash(`${USER_PATH}/profile`), async (c) =>
    c.json((await authorizeRead(c)).renderOwner()),
  );
  routes.on('PUT', withOptionalSlash(`${USER_PATH}/profile`), async (c) => {
    const context = await authorizeWrite(c);
    await performActivity(context, {
      verb: 'update',
      object: { ...(await readJsonBody(c, objectInputSchema)), objectType: 'person' },
    });
    return c.json((await loadPumpView(services)).renderOwner());
  });

  routes.on('POST', withOptionalSlash(`${USER_PATH}/uploads`), async (c) => {
    if (c.req.param('nickname') !== (await requireSite(core)).profile.username) throw noSuchAccount();
    const upload = await receiveUpload(services, c.req.raw);
    return c.json((await loadPumpView(services)).renderUpload(upload));
  });

  // Each feed is served whole, and as its `major` half (posts and shares) and `minor` half (everything else).
  for (const subset of [undefined, 'major', 'minor'] as const) {
    const suffix = subset ? `/${subset}` : '';
    routes.on('POST', withOptionalSlash(`${USER_PATH}/feed${suffix}`), async (c) => {
      const activity = await performActivity(await authorizeWrite(c), await readJsonBody(c, activityInputSchema));
      return c.json(await (await loadPumpView(services)).renderActivity(activity));
    });
    addCollectionRoute(`feed${suffix}`, { title: 'Activities', type: 'activity' }, (view) => listOutbox(view, subset));
    const inbox = { title: 'Inbox', type: 'activity', scope: 'read' } as const;
    addCollectionRoute(`inbox${suffix}`, inbox, (view) => listInbox(core, view, { subset }));
    addCollectionRoute(`inbox/direct${suffix}`, inbox, (view) => listInbox(core, view, { isDirect: true, subset }));
  }

  for (const [path, title, contacts] of [
    ['followers', 'Followers', core.followers],
    ['following', 'Followings', core.followings],
  ] as const) {
    addCollectionRoute(path, { title, type: 'person', scope: 'read' }, async () => {
      const people = (await contacts.list()).filter(({ state }) => state === 'active').map(renderRemotePerson);
      return people.map((person) => ({ id: person.id, render: () => person }));
    });
  }
  addCollectionRoute('favorites', { title: 'Favorites', type: 'note' }, ({ site }) =>
    site.posts.flatMap(({ likeOf }) => {
      const liked = likeOf && { id: toTargetId(likeOf), objectType: 'note', url: likeOf.url };
      return liked ? { id: liked.id, render: () => liked } : [];
    }),
  );
  // A pump.io list is a restricted audience, which this site does not have. Clients still load the collection.
  addCollectionRoute('lists/person', { title: 'Lists', type: 'collection' }, () => []);
  return routes;
}

function noSuchAccount(): HTTPException {
  return new HTTPException(404, { message: 'No such account is here.' });
}
