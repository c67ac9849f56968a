import { actorUrl } from '../model/companion.ts';
import type { Publisher } from '../model/site.ts';
import { userLinksOf } from './host-meta.ts';
import { MEDIA_TYPES } from './media-types.ts';

/** Returns the fediverse handle, such as `me@example.org`. It has the site's host, wherever the companion runs. */
export function handleOf(site: Publisher): string {
  return `${site.profile.username}@${new URL(site.url).host}`;
}

/**
 * Builds the account's WebFinger document (RFC 7033, section 4.4). The site's host and the companion's must both return
 * the same subject and actor, or Mastodon rejects the account. `hasApps` adds the pump.io API's links.
 */
export function webFingerOf(site: Publisher, companion: string, hasApps = false): object {
  return {
    subject: `acct:${handleOf(site)}`,
    aliases: [site.url, actorUrl(companion)],
    links: [
      { rel: 'self', type: MEDIA_TYPES.activity, href: actorUrl(companion) },
      { rel: 'http://webfinger.net/rel/profile-page', type: 'text/html', href: site.url },
      ...(hasApps ? userLinksOf(companion, site.profile.username) : []),
    ],
  };
}
