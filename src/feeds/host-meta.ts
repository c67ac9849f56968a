import { x } from 'xastscript';
import { MEDIA_TYPES } from './media-types.ts';
import { buildBlockElement, serializeXml } from './xml.ts';

/**
 * A link in a host-meta (RFC 6415) or WebFinger (RFC 7033) document, by which other servers and apps find endpoints.
 */
export type DiscoveryLink = { rel: string; type?: string } & ({ href: string } | { template: string });

/**
 * Lists the links of `/.well-known/host-meta`, for both its XML and JSON forms. `companionUrl` is the companion's
 * origin, ending in a slash. With `hasApps`, the endpoints that pump.io clients look for are included.
 */
export function listHostMetaLinks(companionUrl: string, hasApps: boolean): DiscoveryLink[] {
  // An `lrdd` (link-based resource descriptor) link is the URL template for looking up an account.
  return [
    { rel: 'lrdd', type: MEDIA_TYPES.webFinger, template: `${companionUrl}.well-known/webfinger?resource={uri}` },
    ...(hasApps ? listPumpHostLinks(companionUrl) : []),
  ];
}

function listPumpHostLinks(companionUrl: string): DiscoveryLink[] {
  const oauthSteps = ['request_token', 'authorize', 'access_token'];
  return [
    { rel: 'lrdd', type: 'application/xrd+xml', template: `${companionUrl}api/lrdd?resource={uri}` },
    { rel: 'registration_endpoint', href: `${companionUrl}api/client/register` },
    ...oauthSteps.map((step) => ({
      rel: `http://apinamespace.org/oauth/${step}`,
      href: `${companionUrl}oauth/${step}`,
    })),
    { rel: 'http://apinamespace.org/activitypub/whoami', href: `${companionUrl}api/whoami` },
  ];
}

export function pumpUserUrl(companionUrl: string, username: string): string {
  return `${companionUrl}api/user/${username}`;
}

/**
 * Lists the account's feeds and collections in the pump.io API, for WebFinger. pump.io's `self` link is left out,
 * because ActivityPub servers expect the only `self` link to be the actor.
 */
export function listPumpUserLinks(companionUrl: string, username: string): DiscoveryLink[] {
  const paths = {
    'activity-inbox': 'inbox',
    'activity-outbox': 'feed',
    followers: 'followers',
    following: 'following',
    favorites: 'favorites',
    lists: 'lists/person',
  };
  return Object.entries(paths).map(([rel, path]) => ({ rel, href: `${pumpUserUrl(companionUrl, username)}/${path}` }));
}

/** Renders links as an Extensible Resource Descriptor (XRD), the XML form of host-meta. */
export function renderXrd(links: DiscoveryLink[]): string {
  // `x` is xastscript's function for creating an XML element.
  const children = links.map((link) => x('Link', link));
  return serializeXml(buildBlockElement('XRD', { xmlns: 'http://docs.oasis-open.org/ns/xri/xrd-1.0' }, children));
}
