import { toTentEntity } from '../../../model/tent.ts';
import type { Contact } from '../../core/contacts.ts';
import type { Core } from '../../core/core.ts';
import { forbidden, type MacKey, verifyMac } from './mac.ts';

// Looks up and authenticates the Tent servers that this site has a relationship with: its followers, and the entities
// that it follows ("followings"). The `details` of both are stored as JSON, so their keys must not be renamed.
// An "entity" is the URL that identifies a Tent user, and an "API root" is the base URL of one of their servers.

export const TENT_PROTOCOL = 'tent';

export interface TentFollowerDetails {
  /** The follower's API roots, in the order in which to try them. */
  servers: string[];
  /** Where posts are delivered, relative to an API root. */
  notificationPath: string;
  /** The post type URIs that the follower subscribed to, or `all`. */
  types: string[];
  /** The licenses that the follower accepts. An empty list accepts any. */
  licenses: string[];
  /** Whether the follower appears in the public list. */
  isPublic: boolean;
  /** The secret of the MAC key that signs requests in both directions. */
  secret: string;
  /** When the follower began to fail its challenges (requests to echo a random value). Absent while it passes them. */
  silentSince?: number;
}

export interface TentFollowingDetails {
  servers: string[];
  /** The secret part of this site's notification path, which only the followed server knows. */
  token: string;
  /**
   * This site's follower id on the followed server, and the key that server issued. Absent while the follow is pending.
   */
  grant?: { remoteId: string; key: MacKey };
}

export type TentFollower = Contact<TentFollowerDetails>;
export type TentFollowing = Contact<TentFollowingDetails>;

export interface TentPeerSigner {
  key: MacKey;
  contact: Contact;
}

/** The id of a key that this site issues to a follower is this prefix followed by the follower's `localId`. */
const FOLLOWER_KEY_PREFIX = 's:';

/** Returns this site's own Tent entity URL. */
export function siteEntity(core: Core): string {
  return toTentEntity(core.liveSite.url);
}

export function tentApiRoot(core: Core): string {
  return `${core.url}tent`;
}

export function toFollowerKey({ localId, details }: TentFollower): MacKey {
  return { id: FOLLOWER_KEY_PREFIX + localId, secret: details.secret, algorithm: 'hmac-sha-256' };
}

export async function findFollower(core: Core, localId: string): Promise<TentFollower | undefined> {
  const follower = await core.followers.findByLocalId<TentFollowerDetails>(localId);
  return follower?.protocol === TENT_PROTOCOL ? follower : undefined;
}

export async function findActiveFollowing(core: Core, entity: string): Promise<TentFollowing | undefined> {
  const following = await core.followings.get<TentFollowingDetails>(TENT_PROTOCOL, entity);
  return following?.state === 'active' ? following : undefined;
}

/** Returns the following as a signer if `keyId` is the id of its key. */
export function matchFollowingKey(following: TentFollowing, keyId: string): TentPeerSigner | undefined {
  const key = following.details.grant?.key;
  return key?.id === keyId ? { key, contact: following } : undefined;
}

/**
 * Returns the follower or following that signed the request, or undefined if it is unsigned. A bad signature throws.
 */
export function authenticatePeer(core: Core, request: Request): Promise<TentPeerSigner | undefined> {
  return verifyMac(request, core.nonces, async (keyId) => {
    const follower =
      keyId.startsWith(FOLLOWER_KEY_PREFIX) && (await findFollower(core, keyId.slice(FOLLOWER_KEY_PREFIX.length)));
    if (follower) return { key: toFollowerKey(follower), contact: follower };
    const followings = await core.followings.list<TentFollowingDetails>({ protocol: TENT_PROTOCOL });
    return followings.map((following) => matchFollowingKey(following, keyId)).find(Boolean);
  });
}

export async function rejectIfBlocked(core: Core, entity: string): Promise<void> {
  if (await core.blocks.isBlocked({ id: entity })) throw forbidden('This site takes nothing from that entity.');
}
