import { POST_TYPES } from '../../../model/post.ts';
import { nameOfTentType, tentInfoType, tentType } from '../../../model/tent.ts';
import type { App, Grant } from '../../apps/grants.ts';
import { forbidden, type MacKey } from '../mac.ts';
import { coversType } from '../subscription.ts';

// What a Tent app may be granted. Access is limited both by scope and by the type of post or profile section.

export const TENT_APPS = 'tent-apps';

/** The part of a registration that is specific to Tent. It is stored as JSON, so its keys must not be renamed. */
export interface Registration {
  /** The secret of the app's registration key. */
  secret: string;
  icon?: string;
  /** The app's own explanation of why it wants each scope, by scope name. */
  reasons: Record<string, string>;
}

/** What the owner allowed a Tent app besides its scopes. It is stored as JSON, so its keys must not be renamed. */
export interface Terms {
  postTypes: string[];
  profileTypes: string[];
  notificationUrl?: string;
  /** The key that the app signs its requests with. Absent until the app has exchanged its code. */
  key?: MacKey;
}

export type TentApp = App<Registration>;
export type Authorization = Grant<Terms>;

/**
 * The supported scopes and their descriptions. Tent defines more, for features that a blog lacks. An app that also asks
 * for those is not rejected, and is offered only the ones listed here.
 */
export const SCOPES = {
  read_posts: 'Read your posts and those you received, private ones too',
  write_posts: 'Read, write, edit and delete posts',
  read_profile: 'Read your profile',
  write_profile: 'Change your profile',
  read_followers: 'See all your Tent followers',
  write_followers: 'See and remove your Tent followers',
  read_followings: 'See whom you follow over Tent',
  write_followings: 'Follow and unfollow over Tent',
};

export type Scope = keyof typeof SCOPES;

/**
 * Stands for every post type except the blog's five. The consent page splits a request for `all` into the five types
 * and this one, so that the owner can leave some out.
 */
export const OTHER_TYPES = 'other';
export const ALL_POST_TYPES = [...POST_TYPES.map(tentType), OTHER_TYPES];
export const ALL_PROFILE_TYPES = [tentInfoType('basic')];

/** Returns whether the authorization has the scope. A `write_` scope includes the matching `read_` scope. */
export function hasScope({ scopes }: Authorization, scope: Scope): boolean {
  return scopes.includes(scope) || scopes.includes(scope.replace('read_', 'write_'));
}

export function hasPostType({ details }: Authorization, type: string): boolean {
  const isOther = !POST_TYPES.some((name) => name === nameOfTentType(type));
  return details.postTypes.some((granted) => (granted === OTHER_TYPES ? isOther : coversType(granted, type)));
}

/**
 * Returns whether the app may read posts of a type. Any reader may see `delete` posts, to learn that a post is gone.
 */
export function mayRead(authorization: Authorization, type: string): boolean {
  const isCovered = nameOfTentType(type) === 'delete' || hasPostType(authorization, type);
  return isCovered && hasScope(authorization, 'read_posts');
}

export function hasProfileType({ details }: Authorization, type: string): boolean {
  return details.profileTypes.some((granted) => coversType(granted, type));
}

export function typeRefused(type: string): Error {
  return forbidden(`The owner has not allowed this app the type ${type}.`);
}
