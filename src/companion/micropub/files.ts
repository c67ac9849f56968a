import { type PostInput, Refusal } from '../../authoring/input.ts';
import { referencesInHtml } from '../../authoring/references.ts';
import { isWebUrl } from '../../config/values.ts';
import type { Apps } from '../apps/apps.ts';
import type { Upload } from '../apps/uploads.ts';
import { download, mediaEndpoint, uploadAt } from './media.ts';
import type { Properties } from './request.ts';
import { keep, type Source } from './source.ts';
import { filesOf, textOf } from './values.ts';

// Resolves the file URLs in a Micropub request to the files that the post will have: uploads to the media endpoint,
// files that the post has already, and files on other hosts.

const PROPERTY_FOR = { image: 'photo', audio: 'audio', video: 'video' } as const;
const MOST_NEW_PHOTOS = 30;

/**
 * Removes media endpoint URLs from the content and adds them to `photo`, `audio` or `video`, because such a URL expires
 * after a day. The `src` of an image in HTML stays, and `findInlineUploads` handles it.
 */
export async function withUploadsFromText(apps: Apps, properties: Properties): Promise<Properties> {
  const text = textOf(properties);
  if (!text) return properties;
  const address = `${RegExp.escape(mediaEndpoint(apps))}/\\w+\\.\\w+`;
  const [written, shown] = 'html' in text ? [text.html, pictureUrlsIn(text.html)] : [text.plain, []];
  const named = new Set(written.match(new RegExp(address, 'g')));
  if (named.size === 0) return properties;

  const content =
    'html' in text
      ? { html: written.replace(new RegExp(`(?<!src=["']?)${address}`, 'g'), '') }
      : written.replace(new RegExp(address, 'g'), '');
  const moved: Properties = { ...properties, content: [content] };
  for (const url of named.difference(new Set(shown))) {
    const name = PROPERTY_FOR[(await uploadAt(apps, url))?.kind ?? 'image'];
    if (!filesOf(moved, name).some(({ value }) => value === url)) moved[name] = [...(moved[name] ?? []), url];
  }
  return moved;
}

/**
 * Builds the post input for photos, attachments and inline images, from whichever of those properties are present. In
 * an update, `source` is the post before the change.
 */
export async function fileInputOf(
  apps: Apps,
  appId: string,
  properties: Properties,
  source?: Source,
): Promise<PostInput> {
  const text = textOf(properties);
  return {
    ...(properties.photo && (await photosOf(apps, appId, properties, source))),
    attachments: properties.audio || properties.video ? await attachmentsOf(apps, properties, source) : undefined,
    inline: text && 'html' in text ? await inlineOf(apps, text.html) : undefined,
  };
}

/** Builds the list of photos. Every new photo is copied into the site, so one on another host is downloaded. */
async function photosOf(apps: Apps, appId: string, properties: Properties, source?: Source): Promise<PostInput> {
  const named = filesOf(properties, 'photo');
  if (named.length > (source?.photos.length ?? 0) + MOST_NEW_PHOTOS) {
    throw new Refusal(413, `There are more than ${MOST_NEW_PHOTOS} new photos.`, 'Add the rest in an update.');
  }
  const photos: PostInput['photos'] = [];
  for (const { value, alt } of named) {
    const own = source?.photos.find(({ url }) => url === value);
    if (own) photos.push({ ...keep(own), alt, caption: own.caption });
    else photos.push({ file: picture((await uploadAt(apps, value)) ?? (await download(apps, appId, value))), alt });
  }
  return { photos };
}

/** Builds the list of attachments. Audio and video on other hosts are linked, not downloaded. */
async function attachmentsOf(apps: Apps, properties: Properties, source?: Source): Promise<PostInput['attachments']> {
  const known = source?.attachments ?? [];
  const urls = [...filesOf(properties, 'audio'), ...filesOf(properties, 'video')].map(({ value }) => value);
  // Attachments of a kind that the request omits keep their positions, since the first is the enclosure in RSS.
  for (const [index, { kind, url }] of known.entries()) {
    if (!(['audio', 'video'].includes(kind) && properties[kind])) urls.splice(index, 0, url);
  }
  const attachments: PostInput['attachments'] = [];
  for (const url of urls) {
    const own = known.find((one) => one.url === url);
    const file = await uploadAt(apps, url);
    attachments.push(own ? { ...keep(own), title: own.title } : file ? { file } : { url });
  }
  return attachments;
}

/** Maps the `src` of each uploaded image in the HTML to its upload. Any other image must have an absolute URL. */
async function inlineOf(apps: Apps, html: string): Promise<PostInput['inline']> {
  const inline: PostInput['inline'] = new Map();
  for (const src of pictureUrlsIn(html)) {
    const upload = await uploadAt(apps, src);
    if (upload) inline.set(src, picture(upload));
    else if (!isWebUrl(src)) throw new Refusal(400, 'A picture in the HTML has no full URL.', 'Upload it first.');
  }
  return inline;
}

function pictureUrlsIn(html: string): string[] {
  return referencesInHtml(html).flatMap(({ url, isShown }) => (isShown ? url : []));
}

function picture(upload: Upload): Upload {
  if (upload.kind === 'image') return upload;
  throw new Refusal(415, `${upload.name} is not a picture.`, `Send it as \`${upload.kind}\`.`);
}
