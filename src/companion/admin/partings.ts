import type { Contact } from '../core/contacts.ts';
import type { Parts } from './section.ts';

// The contact's protocol tells the other side. Where it has no way to, the contact just goes.

export async function dismiss({ core, protocols }: Parts, follower: Contact): Promise<void> {
  await protocols.find(({ name }) => name === follower.protocol)?.dismiss?.(follower);
  await core.followers.remove(follower.protocol, follower.id);
}

export async function unfollow({ core, protocols }: Parts, following: Contact): Promise<void> {
  await protocols.find(({ name }) => name === following.protocol)?.unfollow?.(following);
  await core.followings.remove(following.protocol, following.id);
}
