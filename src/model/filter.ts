import type { Post } from './post.ts';
import { tagNamed } from './tag.ts';
import { targetsOf } from './targets.ts';

/** App.net's filter. A post matches if any one value of any list fits it. */
export interface Filter {
  name: string;
  type: 'show' | 'block';
  user_ids: string[];
  hashtags: string[];
  link_domains: string[];
  mention_user_ids: string[];
}

/** What a filter looks at, in a post of ours or in anybody else's. */
export interface Filterable {
  /** All that its author goes by. */
  userIds: string[];
  hashtags: string[];
  links: string[];
  mentionIds: string[];
}

export function passes(filter: Filter, subject: Filterable): boolean {
  const hosts = filter.link_domains.length > 0 ? subject.links.map((url) => URL.parse(url)?.hostname ?? '') : [];
  const matches =
    overlap(filter.user_ids, subject.userIds, userKey) ||
    overlap(filter.mention_user_ids, subject.mentionIds, userKey) ||
    overlap(filter.hashtags, subject.hashtags, (name) => tagNamed(name.replace(/^#/, '')).slug) ||
    filter.link_domains.some((domain) => hosts.some((host) => isWithinDomain(host, domain)));
  return matches === (filter.type === 'show');
}

/** `owner` is what the site's owner goes by. A post with a credit is that author's instead. */
export function filterableOf(post: Post, owner: string[]): Filterable {
  const targets = targetsOf(post).map(({ target }) => target);
  return {
    userIds: post.author ? [post.author, ...post.author.split(', ')] : owner,
    hashtags: post.tags.map(({ name }) => name),
    // Asked for only by a filter on domains, since it reads the text.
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

/** `@ana@host` is `acct:ana@host`, and an entity is the same with or without its last slash. */
function userKey(id: string): string {
  return id.toLowerCase().replace(/^(acct:|@)|\/$/g, '');
}
