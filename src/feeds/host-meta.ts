import { x } from 'xastscript';
import { MEDIA_TYPES } from './media-types.ts';
import { block, xmlText } from './xml.ts';

/**
 * A link in a host-meta (RFC 6415) or WebFinger (RFC 7033) document, by which other servers and apps find endpoints.
 */
export type HostLink = { rel: string; type?: string } & ({ href: string } | { template: string });

/**
 * Lists the links of `/.well-known/host-meta`, for both its XML and JSON forms. `companionUrl` is the companion's
 * origin, ending in a slash. With `hasApps`, the endpoints that pump.io clients look for are included.
 */
export function hostLinksOf(companion: string, hasApps: boolean): HostLink[] {
  return [
    { rel: 'lrdd', type: MEDIA_TYPES.webFinger, template: `${companion}.well-known/webfinger?resource={uri}` },
    ...(hasApps ? pumpLinksOf(companion) : []),
  ];
}

function pumpLinksOf(companion: string): HostLink[] {
  const steps = ['request_token', 'authorize', 'access_token'];
  return [
    { rel: 'lrdd', type: 'application/xrd+xml', template: `${companion}api/lrdd?resource={uri}` },
    { rel: 'registration_endpoint', href: `${companion}api/client/register` },
    ...steps.map((step) => ({ rel: `http://apinamespace.org/oauth/${step}`, href: `${companion}oauth/${step}` })),
    { rel: 'http://apinamespace.org/activitypub/whoami', href: `${companion}api/whoami` },
  ];
}

export function pumpUserUrl(companion: string, username: string): string {
  return `${companion}api/user/${username}`;
}

/**
 * Lists the account's feeds and collections in the pump.io API, for WebFinger. pump.io's `self` link is left out,
 * because ActivityPub servers expect the only `self` link to be the actor.
 */
export function userLinksOf(companion: string, username: string): HostLink[] {
  const paths = {
    'activity-inbox': 'inbox',
    'activity-outbox': 'feed',
    followers: 'followers',
    following: 'following',
    favorites: 'favorites',
    lists: 'lists/person',
  };
  return Object.entries(paths).map(([rel, path]) => ({ rel, href: `${pumpUserUrl(companion, username)}/${path}` }));
}

/** Renders links as an XRD document, the XML form of host-meta. */
export function xrdOf(links: HostLink[]): string {
  const children = links.map((link) => x('Link', link));
  return xmlText(block('XRD', { xmlns: 'http://docs.oasis-open.org/ns/xri/xrd-1.0' }, children));
}
