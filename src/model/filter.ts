import type { Post } from './post.ts';
import { tagNamed } from './tag.ts';
import { targetsOf } from './targets.ts';

/**
 * A filter over posts, in the shape of App.net's Filter object. A post matches if any one value of any list applies to
 * it.
 */
export interface Filter {
  name: string;
  /** `show` keeps only the posts that match, and `block` keeps all the others. */
  type: 'show' | 'block';
  user_ids: string[];
  hashtags: string[];
  link_domains: string[];
  mention_user_ids: string[];
}

/** The parts of a post that a filter examines. The post may be this site's or anybody else's. */
export interface Filterable {
  /** Every name and URL that identifies the post's author. */
  userIds: string[];
  hashtags: string[];
  links: string[];
  mentionIds: string[];
}

/** Returns whether the filter keeps the post. */
export function passes(filter: Filter, subject: Filterable): boolean {
  const hosts = filter.link_domains.length > 0 ? subject.links.map((url) => URL.parse(url)?.hostname ?? '') : [];
  const matches =
    overlap(filter.user_ids, subject.userIds, userKey) ||
    overlap(filter.mention_user_ids, subject.mentionIds, userKey) ||
    overlap(filter.hashtags, subject.hashtags, (name) => tagNamed(name.replace(/^#/, '')).slug) ||
    filter.link_domains.some((domain) => hosts.some((host) => isWithinDomain(host, domain)));
  return matches === (filter.type === 'show');
}

/**
 * Extracts what a filter examines from one of this site's posts. `ownerIds` are the names and URL of the site's owner,
 * who counts as the author unless the post credits somebody else.
 */
export function filterableOf(post: Post, owner: string[]): Filterable {
  const targets = targetsOf(post).map(({ target }) => target);
  return {
    userIds: post.author ? [post.author, ...post.author.split(', ')] : owner,
    hashtags: post.tags.map(({ name }) => name),
    // This is a getter because it loads the post's text, which only a filter on domains needs.
    get links() {
      return [...post.body.entities.links, ...targets].map(({ url }) => url);
    },
    mentionIds: post.mentions.flatMap(({ entity, name }) => (name ? [entity, name] : [entity])),
  };
}

function isWithinDomain(host: string, domain: string): boolean {
  return `.${host}`.endsWith(`.${domain}`);
}

function overlap(wanted: string[], present: string[], keyOf: (text: string) => string): boolean {
  return wanted.some((value) => present.some((other) => keyOf(other) === keyOf(value)));
}

/**
 * Normalizes a user id for comparison, so that `@ana@host` equals `acct:ana@host` and a URL's trailing slash is
 * ignored.
 */
function userKey(id: string): string {
  return id.toLowerCase().replace(/^(acct:|@)|\/$/g, '');
}
