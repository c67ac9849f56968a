import { type Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import { listHostMetaLinks, renderXrd } from '../../../feeds/host-meta.ts';
import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import { buildWebFinger, formatHandle } from '../../../feeds/webfinger.ts';
import { VERSION } from '../../../runtime/package.ts';
import { requireSite } from '../../core/core.ts';
import type { ActivityPubContext } from './context.ts';

const NODEINFO_SCHEMA = 'http://nodeinfo.diaspora.software/ns/schema/2.1';

/**
 * Creates the routes by which other servers discover the site's account: WebFinger (RFC 7033), host-meta (RFC 6415) and
 * NodeInfo (https://nodeinfo.diaspora.software/).
 */
export function createDiscoveryRoutes({ core, ids }: ActivityPubContext): Hono {
  const routes = new Hono();
  const allowAnyOrigin = cors();
  // When the APIs for posting from apps are on, the discovery documents link to them too.
  const hasApps = Boolean(core.config.companion?.apps);

  routes.get('/.well-known/webfinger', allowAnyOrigin, async (c) => {
    const resource = c.req.query('resource');
    if (!resource) return c.json({ error: 'Say whom you are looking for, in `resource`.' }, 400);
    const site = await requireSite(core);
    const names = [formatHandle(site), `${site.profile.username}@${new URL(core.url).host}`, site.url, ids.actor];
    if (!names.map(normalizeResource).includes(normalizeResource(resource)))
      return c.json({ error: 'No such account is here.' }, 404);
    return c.json(buildWebFinger(site, core.url, hasApps), 200, { 'content-type': MEDIA_TYPES.webFinger });
  });

  const hostMetaJson = (c: Context): Response => c.json({ links: listHostMetaLinks(core.url, hasApps) });
  routes.get('/.well-known/host-meta.json', allowAnyOrigin, hostMetaJson);
  routes.get('/.well-known/host-meta', allowAnyOrigin, (c) => {
    const accept = c.req.header('accept') ?? '';
    c.header('vary', 'Accept');
    if (accept.includes('json') && !accept.includes('xml')) return hostMetaJson(c);
    return c.body(renderXrd(listHostMetaLinks(core.url, hasApps)), 200, { 'content-type': 'application/xrd+xml' });
  });

  routes.get('/.well-known/nodeinfo', allowAnyOrigin, (c) =>
    c.json({ links: [{ rel: NODEINFO_SCHEMA, href: `${core.url}ap/nodeinfo` }] }),
  );
  routes.get('/ap/nodeinfo', allowAnyOrigin, async (c) => {
    const nodeInfo = {
      version: '2.1',
      software: { name: 'tentpost', version: VERSION },
      protocols: ['activitypub', 'tent'],
      services: { inbound: [], outbound: ['atom1.0', 'rss2.0'] },
      openRegistrations: false,
      usage: { users: { total: 1 }, localPosts: await core.posts.count('listed') },
      metadata: { nodeName: (await requireSite(core)).title },
    };
    return c.json(nodeInfo, 200, { 'content-type': `application/json; profile="${NODEINFO_SCHEMA}#"` });
  });
  return routes;
}

/** Normalizes a handle or URL for comparison, ignoring case, a leading `acct:` or `@`, and a trailing slash. */
function normalizeResource(name: string): string {
  return name.toLowerCase().replace(/^(acct:)?@?|\/$/g, '');
}
