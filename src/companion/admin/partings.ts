import type { Contact } from '../core/contacts.ts';
import type { Parts } from './section.ts';

// Ends a follow in either direction. The contact's protocol notifies the remote server if it has a way to, and the
// contact is removed from the store in any case.

export async function dismiss({ core, protocols }: Parts, follower: Contact): Promise<void> {
  await protocols.find(({ name }) => name === follower.protocol)?.dismiss?.(follower);
  await core.followers.remove(follower.protocol, follower.id);
}

export async function unfollow({ core, protocols }: Parts, following: Contact): Promise<void> {
  await protocols.find(({ name }) => name === following.protocol)?.unfollow?.(following);
  await core.followings.remove(following.protocol, following.id);
}
