// Reads a WordPress export (WXR), which may be split over several files. The files are streamed twice: once for an
// index of all but the texts, and once for the texts, so memory does not grow with their size.

import { digestOf } from '../../../../model/digest.ts';
import { decodePath } from '../../../../model/paths.ts';
import type { BodyWarning, ExportedBody, ExportedEntry, PlatformExport, ReaderContext } from '../../export.ts';
import { parseHtml, readPlainText, rewriteElements } from '../../html/tree.ts';
import { findMostFrequent } from '../most-frequent.ts';
import { convertWordPressBody, hasPaidParts } from './body.ts';
import { readApprovedComments, toPublicName } from './comments.ts';
import { readItemKey, WxrIndex } from './wxr-index.ts';
import { listMeta, readField, readWxrRecords, type WxrElement } from './wxr-records.ts';

export async function readWordPressExport(paths: string[], context: ReaderContext): Promise<PlatformExport> {
  const { folder, includesPrivate, problems } = context;
  async function* readRecords(): AsyncGenerator<WxrElement> {
    for (const path of paths) yield* readWxrRecords(folder.locate(path) ?? path, path);
  }
  const index = new WxrIndex(context.postTypes);
  for await (const record of readRecords()) index.add(record);
  for (const type of index.skippedTypes) {
    problems.warn(
      {},
      `Items of the WordPress type "${type}" are left out.`,
      `If they were public posts, import again with --post-types ${type}.`,
    );
  }

  const { channel, attachments, reusableBlocks } = index;
  const oldUrl = [channel.get('link'), channel.get('wp:base_blog_url')].find((url) => /^https?:\/\/./.test(url ?? ''));
  const siteUrl = context.siteUrl ?? oldUrl?.replace(/\/*$/, '/');
  const ownerLogin = findMostFrequent([...index.posts.values()].map(({ authorLogin }) => authorLogin)) ?? '';
  const findName = (login: string): string | undefined => toPublicName(index.authorNames.get(login) || login);
  const entries = resolveEntries(index, siteUrl, (login) => (login === ownerLogin ? undefined : findName(login)));
  const attachmentsByParent = Map.groupBy(attachments.values(), ({ parentId }) => parentId);
  const fileUrlsByPage = new Map(attachments.values().map(({ pageUrl, url }) => [pageUrl, url]));
  const mediaHosts = new Set(attachments.values().map(({ url }) => URL.parse(url)?.host));

  function readBody(item: WxrElement, entry: ExportedEntry): ExportedBody {
    const stored = readField(item, 'content:encoded');
    const warnings: BodyWarning[] = [];
    if (stored.includes('\ufffd') || entry.title?.includes('\ufffd')) {
      warnings.push({
        cause: 'Some characters are not in the encoding that the export names.',
        fix: 'Search the file for �, and correct them.',
      });
    }
    const keepsPaidParts = includesPrivate && hasPaidParts(stored, reusableBlocks);
    const ownAttachments = attachmentsByParent.get(entry.id) ?? [];
    const nodes = convertWordPressBody(stored, listMeta(item, 'footnotes')[0], {
      attachments,
      ownAttachments,
      reusableBlocks,
      keepsPaidParts,
      warnings,
    });
    // The new site has no page for each attachment, so a link to one leads to the file.
    const linked = rewriteElements(nodes, (element) => {
      const href = element.tag === 'a' && element.attributes.href && fileUrlsByPage.get(element.attributes.href);
      return href ? [{ ...element, attributes: { ...element.attributes, href } }] : undefined;
    });
    return { entry, nodes: linked, comments: readApprovedComments(item), warnings, hasPaidParts: keepsPaidParts };
  }

  return {
    platform: 'WordPress',
    siteKey: URL.parse(oldUrl ?? '')?.href.replace(/^https?:..|\/$/g, ''),
    site: {
      url: siteUrl,
      title: readPlainText(channel.get('title')),
      lang: channel.get('language') || undefined,
      feedPath: '/feed/',
      termFeedSuffix: 'feed/',
      menus: index.listMenus(),
    },
    profile: { name: findName(ownerLogin), bio: parseHtml(channel.get('description') ?? '') },
    entries: [...entries.values()],
    async *readBodies(isWanted) {
      const unread = new Map(entries);
      for await (const record of readRecords()) {
        const key = record.name === 'item' ? readItemKey(record) : '';
        const entry = unread.get(key);
        unread.delete(key);
        if (entry && isWanted(entry)) yield readBody(record, entry);
      }
    },
    findHostedMedia(url) {
      // Jetpack serves a site's pictures as `i0.wp.com/HOST/PATH`.
      const original = /^i\d\.wp\.com$/.test(url.host) ? URL.parse(`https:/${url.pathname}`) : url;
      const isOwn = original && (mediaHosts.has(original.host) || original.host === URL.parse(siteUrl ?? '')?.host);
      return isOwn ? new URL(original.pathname, original) : undefined;
    },
  };
}

/** Completes each entry with what other records hold, and returns them by their key in the index. */
function resolveEntries(
  index: WxrIndex,
  siteUrl: string | undefined,
  findCredit: (login: string) => string | undefined,
): Map<string, ExportedEntry> {
  const entries = new Map<string, ExportedEntry>();
  const usedIds = new Set<string>();
  for (const [key, { entry, authorLogin, thumbnailId, categories, tags }] of index.posts) {
    const thumbnail = index.attachments.get(thumbnailId ?? '');
    // Files that were put together by hand, or from several sites, can give one id to two posts.
    const id = entry.id && !usedIds.has(entry.id) ? entry.id : digestOf(key);
    usedIds.add(id);
    entries.set(key, {
      ...entry,
      id,
      otherUrls: [`${siteUrl}?p=${entry.id}`, `${siteUrl}?page_id=${entry.id}`],
      author: findCredit(authorLogin),
      cover: thumbnail && { url: thumbnail.url, alt: thumbnail.alt, caption: readPlainText(thumbnail.caption) },
      categories: categories.map((category) => index.resolveCategory(category)),
      tags: tags.map(({ name, slug }) => ({ name, path: slug ? decodePath(`/tag/${slug}/`) : undefined })),
    });
  }
  return entries;
}
