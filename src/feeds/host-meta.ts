import { x } from 'xastscript';
import { MEDIA_TYPES } from './media-types.ts';
import { block, xmlText } from './xml.ts';

export type HostLink = { rel: string; type?: string } & ({ href: string } | { template: string });

/** What host-meta lists, in both its forms. `companion` is its origin, ending in a slash. */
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

/** The account's feeds and collections in the pump.io API. Its `self` is left to ActivityPub, whose servers expect one. */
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

export function xrdOf(links: HostLink[]): string {
  const children = links.map((link) => x('Link', link));
  return xmlText(block('XRD', { xmlns: 'http://docs.oasis-open.org/ns/xri/xrd-1.0' }, children));
}
