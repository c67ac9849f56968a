import { type Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import { hostLinksOf, xrdOf } from '../../feeds/host-meta.ts';
import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import { handleOf, webFingerOf } from '../../feeds/webfinger.ts';
import { VERSION } from '../../package.ts';
import { requireSite } from '../core/core.ts';
import type { Federation } from './federation.ts';

const NODEINFO_SCHEMA = 'http://nodeinfo.diaspora.software/ns/schema/2.1';

/**
 * Creates the routes by which other servers discover the site's account: WebFinger (RFC 7033), host-meta (RFC 6415) and
 * NodeInfo (https://nodeinfo.diaspora.software/).
 */
export function discoveryRoutes({ core, ids }: Federation): Hono {
  const routes = new Hono();
  const open = cors();
  const hasApps = Boolean(core.config.companion?.apps);

  routes.get('/.well-known/webfinger', open, async (c) => {
    const resource = c.req.query('resource');
    if (!resource) return c.json({ error: 'Say whom you are looking for, in `resource`.' }, 400);
    const site = await requireSite(core);
    const names = [handleOf(site), `${site.profile.username}@${new URL(core.url).host}`, site.url, ids.actor];
    if (!names.map(spellingOf).includes(spellingOf(resource)))
      return c.json({ error: 'No such account is here.' }, 404);
    return c.json(webFingerOf(site, core.url, hasApps), 200, { 'content-type': MEDIA_TYPES.webFinger });
  });

  const hostMetaJson = (c: Context): Response => c.json({ links: hostLinksOf(core.url, hasApps) });
  routes.get('/.well-known/host-meta.json', open, hostMetaJson);
  routes.get('/.well-known/host-meta', open, (c) => {
    const accept = c.req.header('accept') ?? '';
    c.header('vary', 'Accept');
    if (accept.includes('json') && !accept.includes('xml')) return hostMetaJson(c);
    return c.body(xrdOf(hostLinksOf(core.url, hasApps)), 200, { 'content-type': 'application/xrd+xml' });
  });

  routes.get('/.well-known/nodeinfo', open, (c) =>
    c.json({ links: [{ rel: NODEINFO_SCHEMA, href: `${core.url}ap/nodeinfo` }] }),
  );
  routes.get('/ap/nodeinfo', open, async (c) => {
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
function spellingOf(name: string): string {
  return name.toLowerCase().replace(/^(acct:)?@?|\/$/g, '');
}
