// Reads a Ghost export, which is the tables of its database as JSON. Those include password hashes, keys and members,
// so each field that comes along is named here.

import { UserError } from '../../../model/problem.ts';
import type {
  ExportedEntry,
  ExportedProfile,
  ExportedTerm,
  PlatformExport,
  ReaderContext,
  Restriction,
} from '../export.ts';
import { UNKNOWN_SITE_URL } from '../export.ts';
import { convertDate } from '../files/dates.ts';
import { EXPORT_AGAIN } from '../files/export-folder.ts';
import {
  type JsonRecord,
  parseEmbeddedJson,
  readFlag,
  readRecord,
  readRecords,
  readString,
} from '../files/loose-json.ts';
import { readPlainText } from '../html/tree.ts';
import { convertGhostBody } from './ghost-cards.ts';
import { findMostFrequent } from './most-frequent.ts';

/** From version 4 on, this stands for the site's address. */
const SITE_URL_PLACEHOLDER = /__GHOST_URL__\/?/g;
/** Featured posts are pinned unless there are more than this, which would push new posts off the front page. */
const MAX_PINNED_POSTS = 3;

export function readGhostExport([path = '', ...others]: string[], context: ReaderContext): PlatformExport {
  const { folder, siteUrl, problems } = context;
  if (others.length > 0)
    throw new UserError(`There are several Ghost exports: ${[path, ...others].join(', ')}.`, 'Name one of them.');
  const root = readRecord(folder.readJson(path));
  const tables = readRecord((readRecords(root.db)[0] ?? root).data);
  if (!Array.isArray(tables.posts))
    throw new UserError('The export has no table of posts.', EXPORT_AGAIN, { file: path });

  const settings = new Map(readRecords(tables.settings).map(({ key, value }) => [key, value]));
  const readSetting = (...keys: string[]): string | undefined =>
    keys.map((key) => readString(settings.get(key))).find(Boolean);
  const resolveUrls = (value: unknown): string | undefined =>
    readString(value)?.replace(SITE_URL_PLACEHOLDER, siteUrl ?? '/');
  const zone = readSetting('timezone', 'active_timezone', 'activeTimezone');
  const timezone = zone && isTimeZone(zone) ? zone : undefined;
  const isPrivateSite = readFlag(readSetting('is_private', 'isPrivate'));

  const posts = readRecords(tables.posts);
  const featuredCount = posts.filter(({ featured }) => readFlag(featured)).length;
  const users = indexById(tables.users);
  const listTags = createJoin(tables.posts_tags, 'tag_id', indexById(tables.tags));
  const listJoinedAuthors = createJoin(tables.posts_authors, 'author_id', users);
  const listAuthors = (post: JsonRecord): JsonRecord[] => {
    const joined = listJoinedAuthors(post);
    return joined.length > 0 ? joined : readRecords(users.get(String(post.author_id)));
  };
  // The first author of the most posts becomes the new site's owner. Only posts with other authors name theirs.
  const owner = users.get(findMostFrequent(posts.map((post) => readString(listAuthors(post)[0]?.id))) ?? '') ?? {};
  const metaByPost = indexById(tables.posts_meta, 'post_id');

  function readEntry(row: JsonRecord, position: number): ExportedEntry {
    // Version 3 moved some columns to a table of their own.
    const post = { ...metaByPost.get(String(row.id)), ...row };
    const kind = post.type === 'page' || readFlag(post.page) ? 'page' : 'post';
    const date = convertDate(post.published_at ?? post.created_at, timezone);
    const updated = convertDate(post.updated_at, timezone);
    const slug = readString(post.slug);
    const authors = listAuthors(post);
    const cover = resolveUrls(post.feature_image ?? post.image);
    const statuses: Record<string, ExportedEntry['status']> = { published: 'published', scheduled: 'scheduled' };
    const pattern = (kind === 'post' && readSetting('permalinks')) || '/:slug/';
    const [year, month, day] = date?.split(/[-T]/) ?? [];
    const placeholders: Record<string, unknown> = { slug, year, month, day, id: post.id };
    return {
      id: readString(post.id) ?? String(position),
      kind,
      status: statuses[String(post.status)] ?? 'draft',
      restriction: isPrivateSite ? 'password-protected' : findRestriction(post),
      slug,
      url: slug && pattern.replace(/:(\w+)/g, (_match, name) => String(placeholders[name] ?? name)),
      // The feed of Ghost 0.x has a post's `uuid`, and later ones have its `id`.
      guid: readString(/^\d+$/.test(String(post.id)) && 'markdown' in post ? post.uuid : post.id),
      date,
      updated: updated && date && Date.parse(updated) > Date.parse(date) ? updated : undefined,
      title: readString(post.title),
      summary: readString(post.custom_excerpt) ?? readString(post.meta_description),
      author: authors.every((author) => author === owner)
        ? undefined
        : authors.map(({ name }) => readString(name)).join(', '),
      tags: listTags(post).flatMap(readPublicTag),
      featured: readFlag(post.featured),
      pinned: readFlag(post.featured) && featuredCount <= MAX_PINNED_POSTS,
      cover: cover
        ? {
            url: cover,
            alt: readString(post.feature_image_alt),
            caption: readPlainText(readString(post.feature_image_caption)),
          }
        : undefined,
    };
  }

  const postsByEntry = new Map(posts.map((post, position) => [readEntry(post, position), post]));
  if (
    !siteUrl &&
    posts.some(({ html, feature_image, image }) =>
      // This finds an uploaded file that is named without a host, as a path below `/content/`.
      /(__GHOST_URL__|"|^| )\/content\//.test(`${html} ${feature_image ?? image}`),
    )
  ) {
    problems.warn(
      {},
      "A Ghost export does not name the site's address, where its pictures are.",
      'Import again with --url https://YOUR-SITE/ --download, or copy content/images into public/content/.',
    );
  }
  return {
    platform: 'Ghost',
    site: {
      url: siteUrl,
      title: readSetting('title'),
      lang: readSetting('locale', 'lang', 'default_locale', 'defaultLang')?.replace('_', '-'),
      timezone,
      feedPath: '/rss/',
      termFeedSuffix: 'rss/',
      menus: [
        readRecords(parseEmbeddedJson(settings.get('navigation'))).map(({ label, url }) => ({
          label: readString(label),
          url: resolveUrls(url),
        })),
      ],
    },
    profile: readProfile(owner, readSetting('description'), resolveUrls),
    entries: [...postsByEntry.keys()],
    *readBodies(isWanted) {
      for (const [entry, post] of postsByEntry) {
        if (!isWanted(entry)) continue;
        const html = resolveUrls(post.html);
        const plainText = readString(post.plaintext ?? post.markdown);
        const body = convertGhostBody(html ?? '', context.includesPrivate);
        if (
          !html &&
          // `lexical` and `mobiledoc` hold the JSON of Ghost's two editors. The pattern finds any text in them.
          (plainText || /"(text|markdown|html)":"[^"]|\[0,\[\],0,"[^"]/.test(`${post.lexical}${post.mobiledoc}`))
        ) {
          body.nodes = (plainText?.split(/\n\s*\n/) ?? []).map((text) => ({
            tag: 'p',
            attributes: {},
            children: [text],
          }));
          body.warnings.push({
            cause: 'The export has no HTML for the post, so at most its plain text comes along.',
            fix: 'Open and save the post in Ghost, and export again.',
          });
        }
        yield { entry, ...body };
      }
    },
    findHostedMedia(url) {
      const isOwn = url.host === 'storage.ghost.io' || url.host === new URL(siteUrl ?? UNKNOWN_SITE_URL).host;
      // Ghost serves smaller copies of a picture below `size/w600/` and `format/webp/`.
      return isOwn
        ? new URL(url.pathname.replace(/(?<=\/content\/images\/)size\/\w+\/(format\/\w+\/)?/, ''), url)
        : undefined;
    },
  };
}

function findRestriction({ status, visibility, email_only }: JsonRecord): Restriction | undefined {
  if (status === 'sent' || readFlag(email_only)) return 'sent by e-mail only';
  // Any other value is `members`, `paid`, `tiers` or a filter of members.
  return (readString(visibility) ?? 'public') === 'public' ? undefined : 'for members or paying readers';
}

/** Returns the tag as a list of one, unless it is internal, which Ghost shows nowhere. */
function readPublicTag(tag: JsonRecord): ExportedTerm[] {
  const name = readString(tag.name);
  if (!name || name.startsWith('#') || tag.visibility === 'internal') return [];
  return [{ name, path: readString(tag.slug) && `/tag/${tag.slug}/` }];
}

function readProfile(
  user: JsonRecord,
  description: string | undefined,
  resolveUrls: (value: unknown) => string | undefined,
): ExportedProfile {
  const avatar = resolveUrls(user.profile_image ?? user.image);
  const website = readString(user.website);
  return {
    name: readString(user.name),
    username: readString(user.slug),
    bio: [readString(user.bio) ?? description ?? ''],
    // A Gravatar address is a hash of the e-mail address.
    avatar: avatar?.includes('gravatar.com') ? undefined : avatar,
    cover: resolveUrls(user.cover_image ?? user.cover),
    links: website ? [{ url: website }] : [],
  };
}

function indexById(table: unknown, column = 'id'): Map<string, JsonRecord> {
  return new Map(readRecords(table).map((row) => [String(row[column]), row]));
}

/** Returns a function that lists the rows of `targets` that a join table, such as `posts_tags`, gives a post. */
function createJoin(
  table: unknown,
  column: string,
  targets: Map<string, JsonRecord>,
): (post: JsonRecord) => JsonRecord[] {
  const ordered = readRecords(table).sort((a, b) => Number(a.sort_order) - Number(b.sort_order));
  const rowsByPost = Map.groupBy(ordered, (row) => String(row.post_id));
  return ({ id }) => rowsByPost.get(String(id))?.flatMap((row) => readRecords(targets.get(String(row[column])))) ?? [];
}

function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}
