import { entityOf } from '../../model/tent.ts';
import type { Contact } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import { forbidden, type MacKey, verifyMac } from './mac.ts';

// Looks up and authenticates the Tent servers that this site has a relationship with: its followers, and the entities
// that it follows ("followings"). The `details` of both are stored as JSON, so their keys must not be renamed.

export const TENT = 'tent';

export interface FollowerDetails {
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
  /** When the follower began to fail its challenges. Absent while it passes them. */
  silentSince?: number;
}

export interface FollowingDetails {
  servers: string[];
  /** The secret part of this site's notification path, which only the followed server knows. */
  token: string;
  /**
   * This site's follower id on the followed server, and the key that server issued. Absent while the follow is pending.
   */
  grant?: { remoteId: string; key: MacKey };
}

export type Follower = Contact<FollowerDetails>;
export type Following = Contact<FollowingDetails>;

export interface Signer {
  key: MacKey;
  contact: Contact;
}

const KEY_PREFIX = 's:';

/** Returns this site's own Tent entity URL. */
export function ownEntity(core: Core): string {
  return entityOf(core.liveSite.url);
}

export function apiRoot(core: Core): string {
  return `${core.url}tent`;
}

export function keyOfFollower({ localId, details }: Follower): MacKey {
  return { id: KEY_PREFIX + localId, secret: details.secret, algorithm: 'hmac-sha-256' };
}

export async function followerById(core: Core, localId: string): Promise<Follower | undefined> {
  const follower = await core.followers.byLocalId<FollowerDetails>(localId);
  return follower?.protocol === TENT ? follower : undefined;
}

export async function activeFollowing(core: Core, entity: string): Promise<Following | undefined> {
  const following = await core.followings.get<FollowingDetails>(TENT, entity);
  return following?.state === 'active' ? following : undefined;
}

/** Returns the following as a signer if `keyId` is the id of its key. */
export function signerIn(following: Following, keyId: string): Signer | undefined {
  const key = following.details.grant?.key;
  return key?.id === keyId ? { key, contact: following } : undefined;
}

/**
 * Returns the follower or following that signed the request, or undefined if it is unsigned. A bad signature throws.
 */
export function signerOf(core: Core, request: Request): Promise<Signer | undefined> {
  return verifyMac(request, core.nonces, async (keyId) => {
    const follower = keyId.startsWith(KEY_PREFIX) && (await followerById(core, keyId.slice(KEY_PREFIX.length)));
    if (follower) return { key: keyOfFollower(follower), contact: follower };
    const followings = await core.followings.list<FollowingDetails>({ protocol: TENT });
    return followings.map((following) => signerIn(following, keyId)).find(Boolean);
  });
}

export async function refuseIfBlocked(core: Core, entity: string): Promise<void> {
  if (await core.blocks.covers({ id: entity })) throw forbidden('This site takes nothing from that entity.');
}
