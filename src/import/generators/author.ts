import { isWebUrl } from '../../config/values.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import type { OldSiteAuthor } from './generator.ts';

// Finds the author in an imported site's settings. No generator has a standard place for more than a name, so this
// reads the keys that popular themes use. E-mail addresses are left behind, since a theme may never have shown them.

type AuthorLink = NonNullable<OldSiteAuthor['links']>[number];

/** The keys of the groups that may describe the author. All keys here are in lower case, without `_` and `-`. */
const AUTHOR_KEYS = ['author', 'authors', 'owner', 'profile', 'profilemode', 'homeinfoparams', 'sidebar'];
const BIO_KEYS = ['bio', 'authorbio', 'biography', 'authordescription', 'description', 'subtitle', 'tagline', 'info'];
const AVATAR_KEYS = [
  'avatar',
  'avatarurl',
  'authoravatar',
  'authorimage',
  'profilepicture',
  'profileimage',
  'portrait',
];
const PICTURE_KEYS = ['image', 'imageurl', 'picture', 'photo'];
const LINK_GROUP_KEYS = ['social', 'socials', 'socialicons', 'sociallinks', 'socialmedia', 'socialnetworklinks'];

/** For each service, its name and the URL of a profile, to which a user name is appended. */
const SERVICES = new Map<string, [name: string, prefix?: string]>([
  ['github', ['GitHub', 'https://github.com/']],
  ['gitlab', ['GitLab', 'https://gitlab.com/']],
  ['codeberg', ['Codeberg', 'https://codeberg.org/']],
  ['twitter', ['Twitter', 'https://twitter.com/']],
  ['x', ['X', 'https://x.com/']],
  ['bluesky', ['Bluesky', 'https://bsky.app/profile/']],
  ['linkedin', ['LinkedIn', 'https://www.linkedin.com/in/']],
  ['instagram', ['Instagram', 'https://www.instagram.com/']],
  ['facebook', ['Facebook', 'https://www.facebook.com/']],
  ['keybase', ['Keybase', 'https://keybase.io/']],
  ['mastodon', ['Mastodon']],
  ['youtube', ['YouTube']],
  ['flickr', ['Flickr']],
  ['stackoverflow', ['Stack Overflow']],
]);

/** Reads the author from groups of settings, such as a config and its theme's parameters. The first value found wins. */
export function findAuthor(...settings: unknown[]): OldSiteAuthor {
  const groups = settings.map(foldKeys);
  const authors = groups.flatMap((group) => AUTHOR_KEYS.map((key) => foldKeys([group[key]].flat()[0])));
  const named = groups.flatMap(({ author, authors, owner, authorname }) => [author, authors, owner, authorname].flat());
  const name = named.map((value) => toText(value) ?? toText(toRecord(value).name)).find(Boolean);
  const all = [...authors, ...groups];
  const linkGroups = [
    ...all.flatMap((group) => LINK_GROUP_KEYS.map((key) => group[key])),
    ...authors.map(({ links }) => links),
  ];
  return {
    // Feeds' templates often want `ana@example.org (Ana Silva)` or `Ana Silva <ana@example.org>`.
    name: name?.replace(/^\S+@\S+ \((.*)\)$/, '$1').replace(/\s*<?\S+@\S+\.\S+/, '') || undefined,
    bio: findText(authors, [...BIO_KEYS, 'content']) ?? findText(groups, BIO_KEYS),
    avatar: findText(all, AVATAR_KEYS) ?? findText(authors, PICTURE_KEYS),
    links: [...linkGroups.flatMap(readLinks), ...all.flatMap(readServiceKeys)],
  };
}

/** Returns an object with its keys in lower case (which `toRecord` does) and without `_` and `-`. */
function foldKeys(value: unknown): LooseRecord {
  return Object.fromEntries(Object.entries(toRecord(value)).map(([key, member]) => [key.replace(/[_-]/g, ''), member]));
}

/** Returns the text of the first key that any group has. A picture may also be a group with a `src` or `url`. */
function findText(groups: LooseRecord[], keys: string[]): string | undefined {
  const values = keys.flatMap((key) => groups.map((group) => group[key]));
  return values.map((value) => toText(value) ?? toText(toRecord(value).src ?? toRecord(value).url)).find(Boolean);
}

/** Reads a list of URLs, a list of `{ name, url }`, or a group with a key for each service. */
function readLinks(value: unknown): AuthorLink[] {
  if (typeof value === 'string') return isWebUrl(value) ? [{ url: value }] : [];
  if (Array.isArray(value)) return value.flatMap(readLinks);
  const group = foldKeys(value);
  const url = findText([group], ['url', 'link', 'href']);
  if (!url) return [...readServiceKeys(group), ...(group.links ? readLinks(group.links) : [])];
  const name = findText([group], ['name', 'title', 'label']);
  return isWebUrl(url) ? [{ name: SERVICES.get(name?.toLowerCase() ?? '')?.[0] ?? name, url }] : [];
}

/** Reads keys such as `github` and `twitter_username`, whose value is a URL or a user name. */
function readServiceKeys(group: LooseRecord): AuthorLink[] {
  return Object.entries(group).flatMap(([key, value]) => {
    const [name, prefix] = SERVICES.get(key.replace(/(username|user|handle|name|url|id)$/, '')) ?? [];
    const text = toText(value) ?? toText(toRecord(value).username);
    if (!name || !text) return [];
    if (isWebUrl(text)) return { name, url: text };
    return prefix && /^@?[\w.-]+$/.test(text) ? { name, url: prefix + text.replace('@', '') } : [];
  });
}
