// Reads the approved comments of a WordPress post. A commenter's e-mail and IP address are never copied.

import { isIP } from 'node:net';
import type { StoredComment } from '../../../../content/comments/comments-file.ts';
import { sanitizeComment } from '../../../../content/comments/sanitize-comment.ts';
import { groupIntoBlocks } from '../../html/simplify.ts';
import { createElement, parseHtml, readPlainText, rewriteElements, serializeHtml } from '../../html/tree.ts';
import { addParagraphs } from './paragraphs.ts';
import { readLocalDate } from './wxr-index.ts';
import { listChildren, readField, type WxrElement } from './wxr-records.ts';

/** Plugins and editors keep private records as approved comments of other types, such as `order_note` and `note`. */
const PUBLIC_TYPES = new Set(['', 'comment', 'pingback', 'trackback', 'webmention', 'review']);

/** Returns the comments in the order in which they were written, so that a reply follows its parent. */
export function readApprovedComments(item: WxrElement): StoredComment[] {
  const comments = listChildren(item, 'wp:comment')
    .filter(
      (comment) =>
        readField(comment, 'wp:comment_approved') === '1' && PUBLIC_TYPES.has(readField(comment, 'wp:comment_type')),
    )
    .map(readComment)
    .sort((a, b) => Date.parse(a.date ?? '') - Date.parse(b.date ?? '') || Number(a.id) - Number(b.id));
  const usedIds = new Set<string>();
  for (const comment of comments) {
    // Other tools that write this format repeat ids, or leave them out.
    if (!comment.id || usedIds.has(comment.id)) comment.id = `${comment.id}-${usedIds.size}`;
    usedIds.add(comment.id);
  }
  return comments;
}

function readComment(comment: WxrElement): StoredComment {
  const parent = readField(comment, 'wp:comment_parent');
  // Some people sign with the address that they gave in private.
  const text = ['wp:comment_author_email', 'wp:comment_author_IP']
    .map((name) => readField(comment, name))
    .filter((address) => address.includes('@') || isIP(address))
    .reduce((content, address) => content.replaceAll(address, '…'), readField(comment, 'wp:comment_content'));
  // A picture becomes a link, so that a stranger's server learns nothing of the readers.
  const nodes = rewriteElements(addParagraphs(parseHtml(text)), ({ tag, attributes: { src, alt } }) =>
    tag === 'img' ? [createElement('a', { href: src }, [alt || src || ''])] : undefined,
  );
  return {
    id: readField(comment, 'wp:comment_id'),
    parent: Number(parent) > 0 ? parent : undefined,
    author: toPublicName(readField(comment, 'wp:comment_author')),
    url: toWebsite(readField(comment, 'wp:comment_author_url')),
    date: readLocalDate(comment, 'wp:comment_date'),
    html: sanitizeComment(serializeHtml(groupIntoBlocks(nodes))),
  };
}

/** Returns a name as plain text. An e-mail address that stands for a name loses its domain, and an IP address all. */
export function toPublicName(name: string): string | undefined {
  return isIP(name) ? undefined : readPlainText(name.replace(/(?<=\S)@[\w-]+(\.[\w-]+)+/g, ''));
}

/** People type their e-mail address into the field for a website, and WordPress puts `http://` before it. */
function toWebsite(text: string): string | undefined {
  const url = URL.parse(text);
  return url && /^https?:$/.test(url.protocol) && !url.username && !isIP(url.hostname) ? text : undefined;
}
