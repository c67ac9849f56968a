import { actorUrl } from '../model/companion.ts';
import type { Publisher } from '../model/site.ts';
import { userLinksOf } from './host-meta.ts';
import { MEDIA_TYPES } from './media-types.ts';

/** `me@example.org`: on the site's host, wherever the companion is. */
export function handleOf(site: Publisher): string {
  return `${site.profile.username}@${new URL(site.url).host}`;
}

/** Both the site's host and the companion's must give this subject and this actor, or Mastodon refuses the account. */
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
