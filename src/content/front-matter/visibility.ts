import { toPostDate, type WrittenDate } from '../dates/convert.ts';
import { listPossibleDates } from '../dates/possible-dates.ts';
import { isDateLike } from './key-aliases.ts';
import { foldKey } from './keys.ts';
import { type FrontMatterData, isBlank, isMapping, parseBoolean } from './plain-values.ts';

// Decides whether front matter hides a post or page, in the words of any blog tool. The build, the git history, the apps
// and the importer all ask this module. Keys are written here as `foldWords` leaves them.

/** A front-matter key that hides a post. It never holds the key's value, which may be a password. */
export interface HidingKey {
  /** The key as the file spells it, after the group that it is in, if any. */
  path: string[];
  /** Whether the key may mean something else, in which case `draft: false` overrides it. */
  isAmbiguous: boolean;
}

/** A key that hides a post before or after a date. */
export interface HidingDate extends HidingKey {
  date: WrittenDate;
}

/** What front matter says about who may see a post, and when. It does not depend on the time, so it can be cached. */
export interface Visibility {
  /** The key that keeps the post from being published at any time. */
  heldBy?: HidingKey;
  /** The key, other than `unlisted` itself, that keeps the post out of lists and feeds. */
  unlistedBy?: HidingKey;
  publishDate?: HidingDate;
  expiryDate?: HidingDate;
}

/** Why a post is not published at some moment. `utc` is when it is due, or when it expired. */
export type HidingReason =
  { kind: 'held'; key: HidingKey } | { kind: 'scheduled' | 'expired'; key: HidingKey; utc: string };

/** A key, as `name` in its folded form, with its value. */
interface KeyEntry {
  name: string;
  path: string[];
  value: unknown;
}

interface KeyRule {
  keys: string[];
  matches(value: unknown): boolean;
  isAmbiguous?: boolean;
}

/** Folds a key or a value as Tentpost's own keys are folded, and drops its spaces, as in Obsidian's `Publish Date`. */
const foldWords = (text: string): string => foldKey(text).replace(/\s/g, '');
const isTrue = (value: unknown): boolean => parseBoolean(value) === true;
const isFalse = (value: unknown): boolean => parseBoolean(value) === false;
const isOneOf =
  (...words: string[]) =>
  (value: unknown): boolean =>
    !isMapping(value) && words.includes(foldWords(String(value)));
const isText = (value: unknown): value is string => typeof value === 'string';
const isWordButNoBoolean = (value: unknown): boolean =>
  isText(value) && parseBoolean(value) === undefined && /^[\p{L}\s?.-]+$/u.test(value);

/** Hugo's `params` and Zola's `extra` hold the keys that themes read. */
const THEME_GROUPS = ['params', 'extra'];
/** Hugo's build options (https://gohugo.io/content-management/build-options/), also written `_build`. */
const BUILD_GROUP = 'build';

const PASSWORD_KEYS = ['password', 'postpassword', 'wppassword', 'wppostpassword', 'passphrase', 'encpwd'];
const STATUS_KEYS = ['status', 'poststatus', 'wpstatus', 'wppoststatus', 'publishstatus', 'state'];
const AUDIENCE_KEYS = ['visibility', 'access', 'privacy'];
const PRIVATE_WORDS = ['private', 'protected', 'password', 'passwordprotected', 'secret', 'confidential'];
/** The audiences of the fediverse's and Ghost's posts that are not the public. */
const AUDIENCE_WORDS = ['followers', 'followersonly', 'direct', 'limited', 'friends', 'members', 'paid', 'tiers'];
/** The statuses of WordPress, Pelican and Micropub under which a post is not shown. */
const UNPUBLISHED_WORDS = ['draft', 'autodraft', 'pending', 'future', 'scheduled', 'trash', 'skip', 'unpublished'];

/** Hugo's publish date with its aliases (https://gohugo.io/configuration/front-matter/), and those of Astro's themes. */
const PUBLISH_DATE_KEYS = [
  ...['publishdate', 'pubdate', 'pubdatetime', 'publishdatetime', 'publisheddate', 'datepublished'],
  ...['publishat', 'publishedat', 'publishon', 'publishedon'],
];
/** These keys hold either a boolean or a publish date. */
const PUBLISH_KEYS = ['publish', 'published'];
const EXPIRY_DATE_KEYS = ['expirydate', 'unpublishdate', 'unpublishat', 'unpublishon'];
/** These keys may instead give the end of something that the post is about, such as an offer. */
const AMBIGUOUS_EXPIRY_KEYS = ['expires', 'expiry', 'expiresat', 'expireson', 'expiredate', 'expirationdate'];

/** The options with which Hugo, Zola and Eleventy write no page for a file. */
const NO_PAGE_RULES: KeyRule[] = [
  { keys: ['headless'], matches: isTrue },
  { keys: ['build.render'], matches: isOneOf('never', 'link', 'false') },
  { keys: ['render'], matches: isFalse },
  { keys: ['permalink'], matches: isOneOf('false') },
];

/** Most tools leave such a post out of their lists but still serve its page, and some do not serve it at all. */
const HIDDEN_RULES: KeyRule[] = [
  { keys: ['hidden', 'hide', 'ishidden'], matches: isTrue, isAmbiguous: true },
  { keys: ['visible'], matches: isFalse, isAmbiguous: true },
  { keys: [...STATUS_KEYS, ...AUDIENCE_KEYS], matches: isOneOf('hidden'), isAmbiguous: true },
];

/** The first rule that matches names the key, so those that `draft: false` cannot override come first. */
const HOLDING_RULES: KeyRule[] = [
  { keys: PASSWORD_KEYS, matches: (value) => value !== false },
  { keys: ['private', 'isprivate', 'protected', 'secret', 'encrypt', 'encrypted'], matches: isTrue },
  { keys: STATUS_KEYS, matches: isOneOf(...PRIVATE_WORDS) },
  { keys: AUDIENCE_KEYS, matches: isOneOf(...PRIVATE_WORDS, ...AUDIENCE_WORDS) },
  { keys: ['permissions'], matches: isRestrictedByTent },
  { keys: [...PUBLISH_KEYS, 'dgpublish', 'ispublished', 'public', 'ispublic'], matches: isFalse },
  { keys: ['draft'], matches: isTrue },
  ...NO_PAGE_RULES,
  { keys: ['isdraft', 'unpublished'], matches: isTrue, isAmbiguous: true },
  { keys: [...STATUS_KEYS, ...AUDIENCE_KEYS], matches: isOneOf(...UNPUBLISHED_WORDS), isAmbiguous: true },
  { keys: ['publish'], matches: isOneOf('never', 'later', ...UNPUBLISHED_WORDS, ...PRIVATE_WORDS), isAmbiguous: true },
  { keys: ['private', ...PUBLISH_DATE_KEYS], matches: isWordButNoBoolean, isAmbiguous: true },
  ...HIDDEN_RULES,
];

const UNLISTING_RULES: KeyRule[] = [
  { keys: [...STATUS_KEYS, ...AUDIENCE_KEYS], matches: isOneOf('unlisted') },
  { keys: ['build.list'], matches: isOneOf('never', 'local', 'false') },
  { keys: ['eleventyexcludefromcollections'], matches: isTrue },
  ...HIDDEN_RULES,
];

const VISIBILITY_KEYS = new Set([
  ...[...HOLDING_RULES, ...UNLISTING_RULES].flatMap(({ keys }) => keys),
  ...EXPIRY_DATE_KEYS,
  ...AMBIGUOUS_EXPIRY_KEYS,
  'unlisted',
]);

/** Returns whether a key, in any spelling, can affect who sees a post. */
export function isVisibilityKey(key: string): boolean {
  return VISIBILITY_KEYS.has(foldWords(key));
}

export function isPasswordKey(key: string): boolean {
  return PASSWORD_KEYS.includes(foldWords(key));
}

/** Reads the keys that hide a post. The keys and their values may be in any spelling. */
export function readVisibility(data: FrontMatterData): Visibility {
  const entries = listEntries(data);
  if (entries.length === 0) return {};
  const findOwnValue = (name: string): unknown =>
    entries.find((entry) => entry.name === name && entry.path.length === 1)?.value;
  const isReleased = isFalse(findOwnValue('draft'));
  const holdingRules = HOLDING_RULES.filter(({ isAmbiguous }) => !(isAmbiguous && isReleased));
  // A `published` that stands in for `date` schedules the post as its date.
  const dateEntries = entries.filter(({ name, value }) => name !== 'published' || value !== data.date);
  const publishDates = listDates(dateEntries, [...PUBLISH_DATE_KEYS, ...PUBLISH_KEYS], 'start');
  const expiryDates = listDates(entries, [...EXPIRY_DATE_KEYS, ...(isReleased ? [] : AMBIGUOUS_EXPIRY_KEYS)], 'end');
  return {
    heldBy: findMatch(entries, holdingRules),
    unlistedBy: findOwnValue('unlisted') === undefined ? findMatch(entries, UNLISTING_RULES) : undefined,
    // Of several dates, the one that shows the post for the shortest time counts.
    publishDate: publishDates.at(-1),
    expiryDate: expiryDates[0],
  };
}

/** Returns whether the front matter says that the file has no page of its own, as opposed to a page that is hidden. */
export function hasNoPage(data: FrontMatterData): boolean {
  return findMatch(listEntries(data), NO_PAGE_RULES) !== undefined;
}

/** Returns why a post is not published at the UTC timestamp `now`, or undefined if its visibility allows it. */
export function findHidingReason(visibility: Visibility, timezone: string, now: string): HidingReason | undefined {
  const { heldBy, publishDate, expiryDate } = visibility;
  if (heldBy) return { kind: 'held', key: heldBy };
  const expiry = expiryDate && toPostDate(expiryDate.date, timezone).utc;
  if (expiry && expiry <= now) return { kind: 'expired', key: expiryDate, utc: expiry };
  const due = publishDate && toPostDate(publishDate.date, timezone).utc;
  return due && due > now ? { kind: 'scheduled', key: publishDate, utc: due } : undefined;
}

/** Words a reason for the post's author. It names the key, and never its value. */
export function describeHidingReason(reason: HidingReason): { cause: string; fix: string } {
  const key = `\`${reason.key.path.join('.')}\``;
  const remedy = reason.key.isAmbiguous ? `add \`draft: false\` or remove ${key}` : `remove ${key}`;
  if (reason.kind === 'scheduled') {
    return { cause: `${key} holds this back until ${reason.utc}.`, fix: `To publish it now, ${remedy}.` };
  }
  const effect = reason.kind === 'expired' ? `takes this down at ${reason.utc}` : 'hides this';
  return { cause: `${key} ${effect}, so it is not published.`, fix: `To publish it, ${remedy}.` };
}

/** Returns the front matter without passwords, so that no theme, plugin or cache gets one. */
export function omitPasswords(data: FrontMatterData): FrontMatterData {
  return Object.fromEntries(
    Object.entries(data).flatMap(([key, value]) => {
      const name = foldWords(key);
      if (PASSWORD_KEYS.includes(name) && !isBlank(value) && value !== false) return [];
      return [[key, THEME_GROUPS.includes(name) && isMapping(value) ? omitPasswords(value) : value]];
    }),
  );
}

/** Lists the keys that can affect visibility and have a value, including those in the groups that tools put them in. */
function listEntries(data: FrontMatterData): KeyEntry[] {
  const entries: KeyEntry[] = [];
  const add = (name: string, path: string[], written: unknown): void => {
    if (!VISIBILITY_KEYS.has(name)) return;
    // Micropub writes every value as a list, and so do Obsidian's list properties.
    for (const value of [written].flat()) if (!isBlank(value)) entries.push({ name, path, value });
  };
  for (const [key, value] of Object.entries(data)) {
    const name = foldWords(key);
    add(name, [key], value);
    if (!isMapping(value) || !(name === BUILD_GROUP || THEME_GROUPS.includes(name))) continue;
    const prefix = name === BUILD_GROUP ? `${name}.` : '';
    for (const [inner, innerValue] of Object.entries(value)) add(prefix + foldWords(inner), [key, inner], innerValue);
  }
  return entries;
}

function findMatch(entries: KeyEntry[], rules: KeyRule[]): HidingKey | undefined {
  for (const { keys, matches, isAmbiguous = false } of rules) {
    const entry = entries.find(({ name, value }) => keys.includes(name) && matches(value));
    if (entry) return { path: entry.path, isAmbiguous };
  }
  return undefined;
}

/** Lists every date that one of the keys may mean, earliest first. A year alone stands for its start or its end. */
function listDates(entries: KeyEntry[], keys: string[], yearBound: 'start' | 'end'): HidingDate[] {
  const toInstant = ({ date }: HidingDate): number => date.wall - (date.offset ?? 0);
  return entries
    .filter(({ name, value }) => keys.includes(name) && (typeof value === 'number' || isDateLike(value)))
    .flatMap(({ name, path, value }) => {
      const isAmbiguous = AMBIGUOUS_EXPIRY_KEYS.includes(name);
      return listPossibleDates(String(value), yearBound).map((date) => ({ path, isAmbiguous, date }));
    })
    .sort((a, b) => toInstant(a) - toInstant(b));
}

/** In the Tent protocol, a post whose permissions name groups or entities is private unless they also say `public`. */
function isRestrictedByTent(permissions: unknown): boolean {
  if (!isMapping(permissions)) return isOneOf(...PRIVATE_WORDS)(permissions);
  const valueByName = new Map(Object.entries(permissions).map(([key, value]) => [foldWords(key), value]));
  return ['public', 'groups', 'entities'].some((name) => valueByName.has(name)) && !isTrue(valueByName.get('public'));
}
