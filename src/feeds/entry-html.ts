import { listLabelledFields } from '../language/field-labels.ts';
import { getContentStrings } from '../language/strings.ts';
import { escapeHtml } from '../model/escape.ts';
import { assetUrlOf } from '../model/paths.ts';
import type { Photo, Post } from '../model/post.ts';
import type { SiteIdentity } from '../model/site.ts';
import { formatContentWarning, listEnclosures, listTargetLinks } from './entry.ts';

/**
 * Renders a whole post for a feed reader, which shows only HTML and knows nothing of post types. Every URL is absolute.
 */
export function renderEntryHtml(site: SiteIdentity, post: Post): string {
  return wrapInContentWarning(site, post, [
    ...renderTargetLinks(site, post),
    renderLeadPhoto(site, post),
    post.body.portableHtml,
    ...post.photos.map((member) => renderFigure(site, member)),
    renderAttachments(site, post),
    ...renderTextFields(site, post),
  ]);
}

/** Renders a post without its photo or album photos, for formats that have separate fields for them. */
export function renderEntryHtmlWithoutPhotos(site: SiteIdentity, post: Post): string {
  return wrapInContentWarning(site, post, [
    ...renderTargetLinks(site, post),
    post.body.portableHtml,
    renderAttachments(site, post),
    ...renderTextFields(site, post),
  ]);
}

/**
 * Renders a paragraph such as "In reply to URL" for each page that the post replies to, reposts, likes or bookmarks.
 */
export function renderTargetLinks(site: SiteIdentity, post: Post): string[] {
  return listTargetLinks(site, post).map(({ label, url }) => `<p>${escapeHtml(label)} ${renderLink(url, url)}</p>`);
}

/** Joins the parts, and collapses them behind the post's content warning if it has one. */
function wrapInContentWarning(site: SiteIdentity, post: Post, parts: string[]): string {
  const html = parts.filter(Boolean).join('\n');
  const warning = formatContentWarning(site, post);
  // A feed reader that strips <details> still shows the warning first.
  return warning ? `<details><summary>${escapeHtml(warning)}</summary>\n${html}\n</details>` : html;
}

/** Renders the post's main photo. An album's cover is skipped if it is one of the album's photos, as it usually is. */
function renderLeadPhoto(site: SiteIdentity, { photo, photos }: Post): string {
  if (!photo || photos.some((member) => member.photo?.image.digest === photo.image.digest)) return '';
  return `<p>${renderImage(site, photo)}</p>`;
}

function renderFigure(site: SiteIdentity, { photo, body }: Post): string {
  if (!photo) return body.portableHtml;
  const caption = body.portableHtml && `<figcaption>${body.portableHtml}</figcaption>`;
  return `<figure>${renderImage(site, photo)}${caption}</figure>`;
}

/** Renders an `<img>` in the fallback format only, since many feed readers drop `<picture>` and `<source>`. */
function renderImage(site: SiteIdentity, { image: { full, renditions }, alt }: Photo): string {
  const src = escapeHtml(assetUrlOf(site, full.path));
  const srcset = renditions
    .filter(({ type }) => type === full.type)
    .map(({ path, width }) => `${escapeHtml(assetUrlOf(site, path))} ${width}w`)
    .join(', ');
  return `<img src="${src}" srcset="${srcset}" width="${full.width}" height="${full.height}" alt="${escapeHtml(alt)}">`;
}

function renderAttachments(site: SiteIdentity, post: Post): string {
  const items = listEnclosures(site, post).map(({ url, title }) => `<li>${renderLink(url, title || url)}</li>`);
  return items.length > 0 ? `<ul>${items.join('')}</ul>` : '';
}

/**
 * Renders a "Label: text" paragraph for each front-matter field that is declared with a label for readers. A location
 * or licence has a label too, but is not text, and is skipped.
 */
function renderTextFields(site: SiteIdentity, post: Post): string[] {
  const strings = getContentStrings(site, post);
  return listLabelledFields(strings, post).flatMap(({ label, value }) =>
    typeof value === 'string' ? `<p>${escapeHtml(strings.labelled({ label, text: value }))}</p>` : [],
  );
}

export function renderLink(url: string, text: string): string {
  return `<a href="${escapeHtml(url)}">${escapeHtml(text)}</a>`;
}
