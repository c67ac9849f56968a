import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { targetIdOf } from '../../feeds/entry.ts';
import { pumpUserUrl, userLinksOf, xrdOf } from '../../feeds/host-meta.ts';
import { handleOf } from '../../feeds/webfinger.ts';
import type { Apps } from '../apps/apps.ts';
import { requireSite } from '../core/core.ts';
import { grantOf, requireGrant, type Scope } from './access.ts';
import { type Entry, pageOf } from './collection.ts';
import { sentActivity, sentObject } from './input.ts';
import { inboxOf, outboxOf } from './streams.ts';
import { receiveUpload } from './uploads.ts';
import { type Acting, perform } from './verbs.ts';
import { strangerOf, type View, viewOf } from './view.ts';
import { badRequest, bodyOf, spellings } from './wire.ts';

const USER = '/api/user/:nickname';

/** Creates the pump.io routes for the site's one account: discovery, profile, uploads, feeds and collections. */
export function userRoutes(apps: Apps): Hono {
  const { core } = apps;
  const routes = new Hono();

  /** Loads the site, or throws a 404 if the nickname in the path is not the site's username. */
  async function namedView(c: Context): Promise<View> {
    const view = await viewOf(apps);
    if (c.req.param('nickname') === view.site.profile.username) return view;
    throw noSuchAccount();
  }

  /** Checks the signature and loads the site. Without `scope`, any registered client may read, with no token. */
  async function reading(c: Context, scope?: Scope): Promise<View> {
    const grant = await grantOf(apps, c.req.raw);
    if (scope) requireGrant(grant, scope);
    return namedView(c);
  }

  /** Requires a request that is signed with the owner's token. The handler of each verb checks its own scope. */
  async function acting(c: Context): Promise<Acting> {
    const grant = requireGrant(await grantOf(apps, c.req.raw));
    return { apps, grant, view: await namedView(c) };
  }

  function collection(
    path: string,
    { title, type, scope }: { title: string; type: string; scope?: Scope },
    entriesOf: (view: View) => Entry[] | Promise<Entry[]>,
  ): void {
    routes.on('GET', spellings(`${USER}/${path}`), async (c) => {
      const view = await reading(c, scope);
      const displayName = `${title} of ${view.site.profile.name}`;
      return pageOf(c, { displayName, objectTypes: [type], author: view.person(), entries: await entriesOf(view) });
    });
  }

  // The account's links as XRD, which the `lrdd` template in host-meta points to (RFC 6415).
  routes.on('GET', spellings('/api/lrdd'), async (c) => {
    const resource = c.req.query('resource')?.replace(/^acct:/, '');
    if (!resource) throw badRequest('Say whom you are looking for, in `resource`.');
    const site = await requireSite(core);
    const { username } = site.profile;
    if (![handleOf(site), `${username}@${new URL(core.url).host}`].includes(resource)) throw noSuchAccount();
    const links = [
      { rel: 'http://webfinger.net/rel/profile-page', type: 'text/html', href: site.url },
      { rel: 'self', href: `${pumpUserUrl(core.url, username)}/profile` },
      ...userLinksOf(core.url, username),
    ];
    return c.body(xrdOf(links), 200, { 'content-type': 'application/xrd+xml' });
  });

  routes.on('GET', spellings('/api/whoami'), async (c) => {
    requireGrant(await grantOf(apps, c.req.raw));
    return c.redirect(`${(await viewOf(apps)).userUrl}/profile`, 302);
  });
  routes.on('GET', spellings(USER), async (c) => {
    const profile = (await reading(c)).person();
    const { preferredUsername, published, updated } = profile;
    return c.json({ nickname: preferredUsername, profile, published, updated });
  });
  routes.on('GET', spellings(`${USER}/profile`), async (c) => c.json((await reading(c)).person()));
  routes.on('PUT', spellings(`${USER}/profile`), async (c) => {
    const actor = await acting(c);
    await perform(actor, { verb: 'update', object: { ...(await bodyOf(c, sentObject)), objectType: 'person' } });
    return c.json((await viewOf(apps)).person());
  });

  routes.on('POST', spellings(`${USER}/uploads`), async (c) => {
    if (c.req.param('nickname') !== (await requireSite(core)).profile.username) throw noSuchAccount();
    const upload = await receiveUpload(apps, c.req.raw);
    return c.json((await viewOf(apps)).upload(upload));
  });

  for (const weight of [undefined, 'major', 'minor'] as const) {
    const subset = weight ? `/${weight}` : '';
    routes.on('POST', spellings(`${USER}/feed${subset}`), async (c) => {
      const activity = await perform(await acting(c), await bodyOf(c, sentActivity));
      return c.json(await (await viewOf(apps)).activity(activity));
    });
    collection(`feed${subset}`, { title: 'Activities', type: 'activity' }, (view) => outboxOf(view, weight));
    const inbox = { title: 'Inbox', type: 'activity', scope: 'read' } as const;
    collection(`inbox${subset}`, inbox, (view) => inboxOf(core, view, false, weight));
    collection(`inbox/direct${subset}`, inbox, (view) => inboxOf(core, view, true, weight));
  }

  for (const [path, title, contacts] of [
    ['followers', 'Followers', core.followers],
    ['following', 'Followings', core.followings],
  ] as const) {
    collection(path, { title, type: 'person', scope: 'read' }, async () => {
      const people = (await contacts.list()).filter(({ state }) => state === 'active').map(strangerOf);
      return people.map((person) => ({ id: person.id, show: () => person }));
    });
  }
  collection('favorites', { title: 'Favorites', type: 'note' }, ({ site }) =>
    site.posts.flatMap(({ likeOf }) => {
      const liked = likeOf && { id: targetIdOf(likeOf), objectType: 'note', url: likeOf.url };
      return liked ? { id: liked.id, show: () => liked } : [];
    }),
  );
  // A pump.io list is a restricted audience, which this site does not have. Clients still load the collection.
  collection('lists/person', { title: 'Lists', type: 'collection' }, () => []);
  return routes;
}

function noSuchAccount(): HTTPException {
  return new HTTPException(404, { message: 'No such account is here.' });
}
