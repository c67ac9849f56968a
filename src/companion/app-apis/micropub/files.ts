import { AuthoringError, type PostInput } from '../../../authoring/input.ts';
import { findHtmlReferences } from '../../../authoring/references.ts';
import { isWebUrl } from '../../../config/values.ts';
import type { AppServices } from '../shared/services.ts';
import type { QueuedUpload } from '../shared/uploads.ts';
import { downloadAsUpload, findUploadByUrl, mediaEndpointUrl } from './media.ts';
import { parseContentProperty, parseFileProperty } from './properties.ts';
import type { MicropubProperties } from './request.ts';
import { type MicropubSource, toExistingFileSource } from './source.ts';

// Resolves the file URLs in a Micropub request to the files that the post will have: uploads to the media endpoint,
// files that the post has already, and files on other hosts.

const PROPERTY_BY_KIND = { image: 'photo', audio: 'audio', video: 'video' } as const;
const MAX_NEW_PHOTOS = 30;

/**
 * Removes media endpoint URLs from the content and adds them to `photo`, `audio` or `video`, because such a URL expires
 * after a day. The `src` of an image in HTML stays, and `findInlineUploads` handles it.
 */
export async function moveUploadUrlsOutOfContent(
  services: AppServices,
  properties: MicropubProperties,
): Promise<MicropubProperties> {
  const text = parseContentProperty(properties);
  if (!text) return properties;
  // Matches `<media endpoint>/<id>.<extension>`.
  const uploadUrlPattern = `${RegExp.escape(mediaEndpointUrl(services))}/\\w+\\.\\w+`;
  const [body, imageUrls] = 'html' in text ? [text.html, listImageUrls(text.html)] : [text.plain, []];
  const uploadUrls = new Set(body.match(new RegExp(uploadUrlPattern, 'g')));
  if (uploadUrls.size === 0) return properties;

  // In HTML, the lookbehind spares a URL that is the value of a `src` attribute.
  const content =
    'html' in text
      ? { html: body.replace(new RegExp(`(?<!src=["']?)${uploadUrlPattern}`, 'g'), '') }
      : body.replace(new RegExp(uploadUrlPattern, 'g'), '');
  const moved: MicropubProperties = { ...properties, content: [content] };
  for (const url of uploadUrls.difference(new Set(imageUrls))) {
    const name = PROPERTY_BY_KIND[(await findUploadByUrl(services, url))?.kind ?? 'image'];
    const isListed = parseFileProperty(moved, name).some(({ value }) => value === url);
    if (!isListed) moved[name] = [...(moved[name] ?? []), url];
  }
  return moved;
}

/**
 * Builds the post input for photos, attachments and inline images, from whichever of those properties are present. In
 * an update, `source` is the post before the change.
 */
export async function buildFileInput(
  services: AppServices,
  appId: string,
  properties: MicropubProperties,
  source?: MicropubSource,
): Promise<PostInput> {
  const text = parseContentProperty(properties);
  return {
    ...(properties.photo && (await buildPhotosInput(services, appId, properties, source))),
    attachments:
      properties.audio || properties.video ? await buildAttachmentsInput(services, properties, source) : undefined,
    inline: text && 'html' in text ? await findInlineUploads(services, text.html) : undefined,
  };
}

/** Builds the list of photos. Every new photo is copied into the site, so one on another host is downloaded. */
async function buildPhotosInput(
  services: AppServices,
  appId: string,
  properties: MicropubProperties,
  source?: MicropubSource,
): Promise<PostInput> {
  const references = parseFileProperty(properties, 'photo');
  if (references.length > (source?.photos.length ?? 0) + MAX_NEW_PHOTOS) {
    throw new AuthoringError(413, `There are more than ${MAX_NEW_PHOTOS} new photos.`, 'Add the rest in an update.');
  }
  const photos: PostInput['photos'] = [];
  for (const { value, alt } of references) {
    const existing = source?.photos.find(({ url }) => url === value);
    if (existing) {
      // `toExistingFileSource` keeps the file by its name in the front matter, and throws a 409 if that is unknown.
      photos.push({ ...toExistingFileSource(existing), alt, caption: existing.caption });
    } else {
      const upload = (await findUploadByUrl(services, value)) ?? (await downloadAsUpload(services, appId, value));
      photos.push({ file: requireImage(upload), alt });
    }
  }
  return { photos };
}

/** Builds the list of attachments. Audio and video on other hosts are linked, not downloaded. */
async function buildAttachmentsInput(
  services: AppServices,
  properties: MicropubProperties,
  source?: MicropubSource,
): Promise<PostInput['attachments']> {
  const existingAttachments = source?.attachments ?? [];
  const urls = [...parseFileProperty(properties, 'audio'), ...parseFileProperty(properties, 'video')].map(
    ({ value }) => value,
  );
  // Attachments of a kind that the request omits keep their positions, since the first is the enclosure in RSS.
  for (const [index, { kind, url }] of existingAttachments.entries()) {
    const isKindInRequest = ['audio', 'video'].includes(kind) && properties[kind];
    if (!isKindInRequest) urls.splice(index, 0, url);
  }
  const attachments: PostInput['attachments'] = [];
  for (const url of urls) {
    const existing = existingAttachments.find((attachment) => attachment.url === url);
    const file = await findUploadByUrl(services, url);
    if (existing) attachments.push({ ...toExistingFileSource(existing), title: existing.title });
    else attachments.push(file ? { file } : { url });
  }
  return attachments;
}

/** Maps the `src` of each uploaded image in the HTML to its upload. Any other image must have an absolute URL. */
async function findInlineUploads(services: AppServices, html: string): Promise<PostInput['inline']> {
  const inline: PostInput['inline'] = new Map();
  for (const src of listImageUrls(html)) {
    const upload = await findUploadByUrl(services, src);
    if (upload) inline.set(src, requireImage(upload));
    else if (!isWebUrl(src))
      throw new AuthoringError(400, 'A picture in the HTML has no full URL.', 'Upload it first.');
  }
  return inline;
}

function listImageUrls(html: string): string[] {
  return findHtmlReferences(html).flatMap(({ url, isImage }) => (isImage ? url : []));
}

function requireImage(upload: QueuedUpload): QueuedUpload {
  if (upload.kind === 'image') return upload;
  throw new AuthoringError(415, `${upload.name} is not a picture.`, `Send it as \`${upload.kind}\`.`);
}
