import { objectKey } from './paths.ts';
import type { Post } from './post.ts';

// The companion's addresses that the built site must know too. `companion` is its origin, ending in a slash.

export function actorUrl(companion: string): string {
  return `${companion}ap/actor`;
}

/** A post's ActivityPub id. The number changes when a deleted post comes back. */
export function activityPubUrl(companion: string, { id, returns }: Pick<Post, 'id' | 'returns'>): string {
  return `${companion}ap/posts/${objectKey(id)}/${returns}`;
}

/** The thread under a post: as JSON with `.json` added, and as a page as it is. */
export function responsesUrl(companion: string, id: string): string {
  return `${companion}responses/${objectKey(id)}`;
}

/** Takes a form with a reader's account, and sends them on to their own server to follow or to reply. */
export function ownServerUrl(companion: string): string {
  return `${companion}responses/via/own-server`;
}

/** What the home page tells a writing app, by `rel`. Older apps know only the two endpoint links. */
export function appLinks(
  companion: string,
): Record<'indieauth-metadata' | 'authorization_endpoint' | 'token_endpoint' | 'micropub', string> {
  return {
    'indieauth-metadata': `${companion}oauth/metadata`,
    authorization_endpoint: `${companion}oauth/auth`,
    token_endpoint: `${companion}oauth/token`,
    micropub: `${companion}micropub`,
  };
}

const ROUTES =
  /^\/(\.well-known\/(webfinger|host-meta|nodeinfo|oauth-authorization-server)|(ap|tent|responses|admin|api|oauth|micropub|u)(\/|$)|(webmention|hub|sync|healthz)\/?$)/;

/** `pathname` starts at the host's root. */
export function isCompanionRoute(pathname: string): boolean {
  return ROUTES.test(pathname);
}

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}
