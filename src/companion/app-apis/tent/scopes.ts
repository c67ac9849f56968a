import { POST_TYPES } from '../../../model/post.ts';
import { parseTentTypeName, tentInfoTypeUri, tentPostTypeUri } from '../../../model/tent.ts';
import { forbidden, type MacKey } from '../../federation/tent/mac.ts';
import { coversType } from '../../federation/tent/subscription.ts';
import type { Grant, RegisteredApp } from '../shared/grants.ts';

// What a Tent app may be granted. Access is limited both by scope and by the type of post or profile section.

export const TENT_APPS_PROTOCOL = 'tent-apps';

/** The part of a registration that is specific to Tent. It is stored as JSON, so its keys must not be renamed. */
export interface TentAppDetails {
  /** The secret of the app's registration key. */
  secret: string;
  icon?: string;
  /** The app's own explanation of why it wants each scope, by scope name. */
  reasons: Record<string, string>;
}

/** What the owner allowed a Tent app besides its scopes. It is stored as JSON, so its keys must not be renamed. */
export interface TentGrantDetails {
  postTypes: string[];
  profileTypes: string[];
  notificationUrl?: string;
  /** The key that the app signs its requests with. Absent until the app has exchanged its code. */
  key?: MacKey;
}

export type TentApp = RegisteredApp<TentAppDetails>;
export type TentAuthorization = Grant<TentGrantDetails>;

/**
 * The supported scopes and their descriptions. Tent defines more, for features that a blog lacks. An app that also asks
 * for those is not rejected, and is offered only the ones listed here.
 */
export const TENT_SCOPES = {
  read_posts: 'Read your posts and those you received, private ones too',
  write_posts: 'Read, write, edit and delete posts',
  read_profile: 'Read your profile',
  write_profile: 'Change your profile',
  read_followers: 'See all your Tent followers',
  write_followers: 'See and remove your Tent followers',
  read_followings: 'See whom you follow over Tent',
  write_followings: 'Follow and unfollow over Tent',
};

export type TentScope = keyof typeof TENT_SCOPES;

/**
 * Stands for every post type except status, essay, photo, album and repost. The consent page splits a request for `all`
 * into those five and this one, so that the owner can leave some out.
 */
export const OTHER_TYPES = 'other';
export const ALL_POST_TYPES = [...POST_TYPES.map(tentPostTypeUri), OTHER_TYPES];
export const ALL_PROFILE_TYPES = [tentInfoTypeUri('basic')];

/** Returns whether the authorization has the scope. A `write_` scope includes the matching `read_` scope. */
export function hasScope({ scopes }: TentAuthorization, scope: TentScope): boolean {
  return scopes.includes(scope) || scopes.includes(scope.replace('read_', 'write_'));
}

export function hasPostType({ details }: TentAuthorization, type: string): boolean {
  const isOther = !POST_TYPES.some((name) => name === parseTentTypeName(type));
  return details.postTypes.some((granted) => (granted === OTHER_TYPES ? isOther : coversType(granted, type)));
}

/**
 * Returns whether the app may read posts of a type. Any reader may see `delete` posts, to learn that a post is gone.
 */
export function mayReadPostType(authorization: TentAuthorization, type: string): boolean {
  const isCovered = parseTentTypeName(type) === 'delete' || hasPostType(authorization, type);
  return isCovered && hasScope(authorization, 'read_posts');
}

export function hasProfileType({ details }: TentAuthorization, type: string): boolean {
  return details.profileTypes.some((granted) => coversType(granted, type));
}

export function typeNotAllowedError(type: string): Error {
  return forbidden(`The owner has not allowed this app the type ${type}.`);
}
