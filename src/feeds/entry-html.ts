import { listLabelledFields } from '../language/field-labels.ts';
import { stringsWithin } from '../language/strings.ts';
import { escapeHtml } from '../model/escape.ts';
import { assetUrlOf } from '../model/paths.ts';
import type { Photo, Post } from '../model/post.ts';
import type { Publisher } from '../model/site.ts';
import { enclosuresOf, reactionsOf, warningOf } from './entry.ts';

/**
 * Renders a whole post for a feed reader, which shows only HTML and knows nothing of post types. Every URL is absolute.
 */
export function entryHtml(site: Publisher, post: Post): string {
  return underWarning(site, post, [
    ...reactionsHtml(site, post),
    leadPhotoHtml(site, post),
    post.body.portableHtml,
    ...post.photos.map((member) => figureHtml(site, member)),
    attachmentsHtml(site, post),
    ...renderTextFields(site, post),
  ]);
}

/** Renders a post without its photo or album photos, for formats that have separate fields for them. */
export function textHtml(site: Publisher, post: Post): string {
  return underWarning(site, post, [
    ...reactionsHtml(site, post),
    post.body.portableHtml,
    attachmentsHtml(site, post),
    ...renderTextFields(site, post),
  ]);
}

/**
 * Renders a paragraph such as "In reply to URL" for each page that the post replies to, reposts, likes or bookmarks.
 */
export function reactionsHtml(site: Publisher, post: Post): string[] {
  return reactionsOf(site, post).map(({ label, url }) => `<p>${escapeHtml(label)} ${linkHtml(url, url)}</p>`);
}

/** Joins the parts, and collapses them behind the post's content warning if it has one. */
function underWarning(site: Publisher, post: Post, parts: string[]): string {
  const html = parts.filter(Boolean).join('\n');
  const warning = warningOf(site, post);
  // A feed reader that strips <details> still shows the warning first.
  return warning ? `<details><summary>${escapeHtml(warning)}</summary>\n${html}\n</details>` : html;
}

/** Renders the post's main photo. An album's cover is skipped if it is one of the album's photos, as it usually is. */
function leadPhotoHtml(site: Publisher, { photo, photos }: Post): string {
  if (!photo || photos.some((member) => member.photo?.image.digest === photo.image.digest)) return '';
  return `<p>${imageHtml(site, photo)}</p>`;
}

function figureHtml(site: Publisher, { photo, body }: Post): string {
  if (!photo) return body.portableHtml;
  const caption = body.portableHtml && `<figcaption>${body.portableHtml}</figcaption>`;
  return `<figure>${imageHtml(site, photo)}${caption}</figure>`;
}

/** Renders an `<img>` in the fallback format only, since many feed readers drop `<picture>` and `<source>`. */
function imageHtml(site: Publisher, { image: { full, renditions }, alt }: Photo): string {
  const src = escapeHtml(assetUrlOf(site, full.path));
  const srcset = renditions
    .filter(({ type }) => type === full.type)
    .map(({ path, width }) => `${escapeHtml(assetUrlOf(site, path))} ${width}w`)
    .join(', ');
  return `<img src="${src}" srcset="${srcset}" width="${full.width}" height="${full.height}" alt="${escapeHtml(alt)}">`;
}

function attachmentsHtml(site: Publisher, post: Post): string {
  const items = enclosuresOf(site, post).map(({ url, title }) => `<li>${linkHtml(url, title || url)}</li>`);
  return items.length > 0 ? `<ul>${items.join('')}</ul>` : '';
}

/** Renders a paragraph for each labelled text field. A location and a licence have their own keys in the formats. */
function renderTextFields(site: Publisher, post: Post): string[] {
  const strings = stringsWithin(site, post);
  return listLabelledFields(strings, post).flatMap(({ label, value }) =>
    typeof value === 'string' ? `<p>${escapeHtml(strings.labelled({ label, text: value }))}</p>` : [],
  );
}

export function linkHtml(url: string, text: string): string {
  return `<a href="${escapeHtml(url)}">${escapeHtml(text)}</a>`;
}
