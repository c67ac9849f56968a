// The form in which every platform's reader hands over an export. It has no field for a password, a key, an e-mail
// address or an IP address, so what a reader does not copy into these types cannot reach the new site.

import type { StoredComment } from '../../content/comments/comments-file.ts';
import type { Problems } from '../../model/problem.ts';
import type { ExportFolder } from './files/export-folder.ts';
import type { HtmlNode } from './html/tree.ts';

/** Stands for the old site's address when that is not known. The top-level domain is reserved (RFC 2606). */
export const UNKNOWN_SITE_URL = 'https://unknown.invalid/';

export interface ReaderContext {
  folder: ExportFolder;
  /** The old site's address as the user gave it, for exports that do not name it. It ends in a slash. */
  siteUrl?: string;
  /** Whether the user asked for what the public could not read. */
  includesPrivate: boolean;
  /** The WordPress post types to import beside posts and pages. */
  postTypes: string[];
  problems: Problems;
}

/** An export that has been read to its end once, so that a damaged one is refused before anything is written. */
export interface PlatformExport {
  platform: string;
  /** Tells this site from others of its platform, if their entries can have the same ids. */
  siteKey?: string;
  site: ExportedSite;
  profile: ExportedProfile;
  entries: ExportedEntry[];
  /** Yields the text of each entry that `isWanted` accepts. Texts are read one at a time, to bound memory. */
  readBodies(isWanted: (entry: ExportedEntry) => boolean): AsyncIterable<ExportedBody> | Iterable<ExportedBody>;
  /** Returns the address of the original file if the URL is on the platform's own media servers. */
  findHostedMedia?(url: URL): URL | undefined;
}

export interface ExportedSite {
  /** The old site's address, ending in a slash. */
  url?: string;
  title?: string;
  lang?: string;
  timezone?: string;
  /** Whether the address is the platform's or shared with other people, so that the new site cannot have it. */
  isSharedHost?: boolean;
  /** The site path of the old RSS feed. */
  feedPath: string;
  /** What the platform appends to a tag's address to make the address of its feed, such as `feed/`. */
  termFeedSuffix?: string;
  /** The old site's menus, the likeliest main menu first. */
  menus?: ExportedMenuItem[][];
}

/** A link of the old menu: to an entry by its id, to a tag or category by its name, or to any address. */
export interface ExportedMenuItem {
  label?: string;
  entryId?: string;
  termName?: string;
  url?: string;
}

export interface ExportedProfile {
  name?: string;
  username?: string;
  bio?: HtmlNode[];
  /** The avatar and the cover are each a URL, or a path in the export. */
  avatar?: string;
  cover?: string;
  links?: { name?: string; url: string }[];
  alsoKnownAs?: string[];
}

/** A tag or category. */
export interface ExportedTerm {
  name: string;
  /** The site path of its page on the old site. */
  path?: string;
}

/** Why the public could not read an entry. Each value completes the phrase "Not written, as …". */
export type Restriction =
  | 'private'
  | 'password-protected'
  | 'for members or paying readers'
  | 'sent by e-mail only'
  | 'for followers only'
  | 'direct messages';

/** A post or page, without its text. */
export interface ExportedEntry {
  /** The platform's id, which is unique in the export. */
  id: string;
  kind: 'post' | 'page';
  status: 'published' | 'unlisted' | 'scheduled' | 'draft';
  restriction?: Restriction;
  slug?: string;
  /** The old address: a full URL, or a site path if the site's address is not known. */
  url?: string;
  /** Earlier site paths, which the platform redirected. */
  aliases?: string[];
  /** Other URLs by which texts link to the entry, such as WordPress's `?p=12`. */
  otherUrls?: string[];
  guid?: string;
  /** Both dates are in RFC 3339 form. */
  date?: string;
  updated?: string;
  title?: string;
  summary?: string;
  author?: string;
  lang?: string;
  tags?: ExportedTerm[];
  categories?: ExportedTerm[];
  pinned?: boolean;
  featured?: boolean;
  contentWarning?: string;
  cover?: { url: string; alt?: string; caption?: string };
  /** The URL of a podcast episode or another file that the feed enclosed. */
  enclosure?: { url: string; type?: string; size?: number };
  /** Files of the export that the entry shows below its text. */
  attachments?: { path: string; alt?: string }[];
  replyTo?: string;
  repost?: string;
  /** The name of the author's own thread that the entry is part of. */
  thread?: string;
  /** Whether the platform made links of hashtags, so that they should stay hashtags. */
  hasHashtags?: boolean;
}

export interface ExportedBody {
  entry: ExportedEntry;
  nodes: HtmlNode[];
  comments?: StoredComment[];
  /** What could not be carried over, to be reported for the entry's new file. */
  warnings?: BodyWarning[];
  /** Whether the text of a public entry includes parts that only members could read, which makes it a draft. */
  hasPaidParts?: boolean;
}

export interface BodyWarning {
  cause: string;
  fix: string;
}

export const PAID_PART_WARNING: BodyWarning = {
  cause: 'A part of the post was for members only, and is left out.',
  fix: 'To get the whole post as a draft, delete its file and import again with --private.',
};
