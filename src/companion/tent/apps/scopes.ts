import { POST_TYPES } from '../../../model/post.ts';
import { nameOfTentType, tentInfoType, tentType } from '../../../model/tent.ts';
import type { App, Grant } from '../../apps/grants.ts';
import { forbidden, type MacKey } from '../mac.ts';
import { coversType } from '../subscription.ts';

export const TENT_APPS = 'tent-apps';

/** What an app registers with, beside what every API's apps have. */
export interface Registration {
  secret: string;
  icon?: string;
  /** Why it wants each scope, in its own words. */
  reasons: Record<string, string>;
}

export interface Terms {
  postTypes: string[];
  profileTypes: string[];
  notificationUrl?: string;
  /** Absent until the app has traded its code. */
  key?: MacKey;
}

export type TentApp = App<Registration>;
export type Authorization = Grant<Terms>;

/** Tent has more, for things that a blog lacks. An app that asks for those is given these. */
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

/** Every post type but the five of a blog. `all` is offered in parts, so that the owner can leave some out. */
export const OTHER_TYPES = 'other';
export const ALL_POST_TYPES = [...POST_TYPES.map(tentType), OTHER_TYPES];
export const ALL_PROFILE_TYPES = [tentInfoType('basic')];

/** To write includes to read. */
export function hasScope({ scopes }: Authorization, scope: Scope): boolean {
  return scopes.includes(scope) || scopes.includes(scope.replace('read_', 'write_'));
}

export function hasPostType({ details }: Authorization, type: string): boolean {
  const isOther = !POST_TYPES.some((name) => name === nameOfTentType(type));
  return details.postTypes.some((granted) => (granted === OTHER_TYPES ? isOther : coversType(granted, type)));
}

/** Whoever may read a post must be able to learn that it is gone. */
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
