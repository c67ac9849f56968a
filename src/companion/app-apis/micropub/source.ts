import { AuthoringError } from '../../../authoring/input.ts';
import { convertToMarkdown } from '../../../authoring/markdown.ts';
import { isMarkedAsDraft } from '../../../authoring/post-file.ts';
import { readHeaderKeys } from '../../../content/front-matter/unfenced-header.ts';
import { findHidingReason, readVisibility } from '../../../content/front-matter/visibility.ts';
import { FIELD_LIST, type FieldName } from '../../../model/fields.ts';
import { assetUrlOf, urlOf } from '../../../model/paths.ts';
import { type Post, toUtcTimestamp } from '../../../model/post.ts';
import type { Site } from '../../../model/site.ts';
import type { AppServices } from '../shared/services.ts';
import type { MicropubProperties } from './request.ts';

// Converts a post to Micropub properties, for `q=source` (https://www.w3.org/TR/micropub/#source-content) and as the
// starting point of an update.

/** A post's existing file. `url` is its published URL, and `existingFile` its name in the front matter, if known. */
export interface ExistingPostFile {
  url: string;
  existingFile?: string;
}

/** A post with its Micropub properties, and the lists of files that an update needs in order to keep them. */
export interface MicropubSource {
  post: Post;
  properties: MicropubProperties;
  photos: (ExistingPostFile & { alt: string; caption?: string })[];
  /** `kind` is the top-level media type, such as `audio` or `video`. */
  attachments: (ExistingPostFile & { kind: string; title?: string })[];
}

type FrontMatterFile = { file?: string; title?: string; caption?: string };

export async function requirePostByUrl({ authoring }: AppServices, url: string): Promise<Post> {
  const post = await authoring.findPostByUrl(url);
  if (post) return post;
  throw new AuthoringError(400, `There is no post at ${url}.`, "Give the URL of a post's page.");
}

export async function readMicropubSource({ authoring }: AppServices, post: Post): Promise<MicropubSource> {
  const site = await authoring.getSite();
  const source = await authoring.readSource(post.id);
  const { data: frontMatter = {}, body = '' } = source ?? {};
  // `headerKeys` is the front matter or, without any, a header in another blog tool's syntax. Its keys can hide the
  // post, and `hidingReason` says whether they hold it back, schedule it or have made it expire.
  const headerKeys = source ? readHeaderKeys(source) : {};
  const hidingReason = findHidingReason(readVisibility(headerKeys), site.timezone, toUtcTimestamp(Date.now()));
  const photos = listPhotos(site, post, frontMatter);
  const declared = parseFrontMatterFiles(frontMatter.attachments, post.attachments.length);
  const attachments = post.attachments.map(({ file }, index) => ({
    url: 'url' in file ? file.url : assetUrlOf(site, file.path),
    kind: file.type.replace(/\/.*/, ''),
    existingFile: declared[index]?.file,
    title: declared[index]?.title,
  }));

  // The content is sent as plain text only if writing that text back would give the same Markdown.
  const isPlain = convertToMarkdown({ plain: post.body.text }) === body.trim();
  // `FIELD_LIST` declares the simple fields of a post. `micropub` is a field's property name, if it has one.
  const fieldProperties = FIELD_LIST.flatMap(({ name, micropub }) =>
    micropub ? [[micropub, formatField(post[name])]] : [],
  );
  const listAttachmentUrls = (mediaKind: string): string[] =>
    attachments.filter(({ kind }) => kind === mediaKind).map(({ url }) => url);
  const values = {
    ...Object.fromEntries(fieldProperties),
    content: post.body.html && (isPlain ? post.body.text : { html: post.body.portableHtml }),
    // Hashtags in the text are left out, because an update would copy them into the front matter.
    category: [frontMatter.tags ?? []].flat().map(String),
    published: post.published.utc,
    updated: post.updated?.utc,
    url: urlOf(site, post.path),
    'post-status': isMarkedAsDraft(post.file, headerKeys) || hidingReason?.kind === 'expired' ? 'draft' : 'published',
    visibility: post.unlisted ? 'unlisted' : 'public',
    photo: photos.map(({ url, alt }) => (alt ? { value: url, alt } : url)),
    audio: listAttachmentUrls('audio'),
    video: listAttachmentUrls('video'),
  };
  // Every property becomes a list, and those without a value are dropped.
  const lists = Object.entries(values).map(([name, value]) => [name, [value || []].flat()] as const);
  const properties = Object.fromEntries(lists.filter(([, list]) => list.length > 0));
  return { post, properties, photos, attachments };
}

/** Formats a field's value for Micropub: a point as a geo: URI (RFC 5870), and a target or a licence as its URL. */
function formatField(value: Post[FieldName]): string | undefined {
  if (typeof value !== 'object' || value === null) return value;
  if ('url' in value) return value.url;
  const [longitude, latitude] = value.coordinates;
  return `geo:${latitude},${longitude}`;
}

/** Returns the input that keeps an existing file. Throws a 409 if its name in the front matter is unknown. */
export function toExistingFileSource({ url, existingFile }: ExistingPostFile): { existingFile: string } {
  if (existingFile) return { existingFile };
  throw new AuthoringError(409, `It is not clear which of the post's files ${url} is.`, 'Make this change in git.');
}

function listPhotos(site: Site, post: Post, frontMatter: Record<string, unknown>): MicropubSource['photos'] {
  const photos = (post.type === 'album' ? post.photos : [post]).flatMap(({ photo }) => photo ?? []);
  const declared = parseFrontMatterFiles(frontMatter.photos ?? frontMatter.photo, photos.length);
  return photos.map(({ image, alt }, index) => {
    const { file, caption } = declared[index] ?? {};
    return { url: assetUrlOf(site, image.full.path), alt, existingFile: file, caption };
  });
}

/**
 * Returns the entries of a front matter list of files, to be matched by position with the post's `count` files. Returns
 * none if the numbers differ, as they can with a glob or a missing file.
 */
function parseFrontMatterFiles(value: unknown, count: number): FrontMatterFile[] {
  const items = [value ?? []].flat() as (string | FrontMatterFile)[];
  return items.length === count ? items.map((item) => (typeof item === 'string' ? { file: item } : item)) : [];
}
