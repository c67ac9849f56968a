import { entityOf } from '../../model/tent.ts';
import type { Contact } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import { forbidden, type MacKey, verifyMac } from './mac.ts';

export const TENT = 'tent';

export interface FollowerDetails {
  /** Its API roots, in the order to try them. */
  servers: string[];
  notificationPath: string;
  types: string[];
  licenses: string[];
  isPublic: boolean;
  secret: string;
  /** When it began to fail its challenges. */
  silentSince?: number;
}

export interface FollowingDetails {
  servers: string[];
  /** The part of our notification path that only they know. */
  token: string;
  /** What they gave us. Absent while the follow is pending. */
  grant?: { remoteId: string; key: MacKey };
}

export type Follower = Contact<FollowerDetails>;
export type Following = Contact<FollowingDetails>;

export interface Signer {
  key: MacKey;
  contact: Contact;
}

const KEY_PREFIX = 's:';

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

export function signerIn(following: Following, keyId: string): Signer | undefined {
  const key = following.details.grant?.key;
  return key?.id === keyId ? { key, contact: following } : undefined;
}

/** The follower, or the entity that we follow, that signed the request. Undefined if nobody did. */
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
