import { objectKey } from './paths.ts';
import type { Post } from './post.ts';

// URLs of the companion (Tentpost's server) that the static site links to, so both sides must agree on them. In each
// function, `companion` is the companion's origin, ending in a slash.

/** Returns the id of the site's ActivityPub actor. */
export function actorUrl(companion: string): string {
  return `${companion}ap/actor`;
}

/**
 * Returns a post's ActivityPub id. The id ends in `returns`, the number of times that the post was deleted, so a post
 * that is published again is a new object to other servers.
 */
export function activityPubUrl(companion: string, { id, returns }: Pick<Post, 'id' | 'returns'>): string {
  return `${companion}ap/posts/${objectKey(id)}/${returns}`;
}

/** Returns the URL of the page of responses to a post. With `.json` added, the URL gives the same thread as JSON. */
export function responsesUrl(companion: string, id: string): string {
  return `${companion}responses/${objectKey(id)}`;
}

/**
 * Returns the URL of the form handler that takes a reader's fediverse account and redirects the reader to their own
 * server, to follow or to reply.
 */
export function remoteInteractionUrl(companion: string): string {
  return `${companion}responses/via/own-server`;
}

/**
 * Returns the links, by `rel`, through which a writing app discovers the IndieAuth and Micropub endpoints from the home
 * page. The two `_endpoint` links are for older apps, which do not read `indieauth-metadata`.
 */
export function appDiscoveryLinks(
  companion: string,
): Record<'indieauth-metadata' | 'authorization_endpoint' | 'token_endpoint' | 'micropub', string> {
  return {
    'indieauth-metadata': `${companion}oauth/metadata`,
    authorization_endpoint: `${companion}oauth/auth`,
    token_endpoint: `${companion}oauth/token`,
    micropub: `${companion}micropub`,
  };
}

const COMPANION_ROUTES = [
  // The discovery documents.
  /^\/\.well-known\/(webfinger|host-meta|nodeinfo|oauth-authorization-server)/,
  // The folders that the companion serves, with everything below them.
  /^\/(ap|tent|responses|admin|api|oauth|micropub|u)(\/|$)/,
  // The single endpoints.
  /^\/(webmention|hub|sync|healthz)\/?$/,
];

/** Returns whether the companion, not the static site, serves a path. `pathname` starts at the host's root. */
export function isCompanionRoute(pathname: string): boolean {
  return COMPANION_ROUTES.some((route) => route.test(pathname));
}

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}
