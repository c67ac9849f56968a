import { Refusal } from '../../authoring/input.ts';
import { markdownOf } from '../../authoring/markdown.ts';
import { isMarkedAsDraft } from '../../authoring/post-file.ts';
import { FIELD_LIST, type FieldName } from '../../model/fields.ts';
import { assetUrlOf, urlOf } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import type { Site } from '../../model/site.ts';
import type { Apps } from '../apps/apps.ts';
import type { Properties } from './request.ts';

// Converts a post to Micropub properties, for `q=source` (https://www.w3.org/TR/micropub/#source-content) and as the
// starting point of an update.

/** A file that a post already has. `url` is its published URL, and `kept` its name in the front matter, if known. */
export interface OwnFile {
  url: string;
  kept?: string;
}

/** A post with its Micropub properties, and the lists of files that an update needs in order to keep them. */
export interface Source {
  post: Post;
  properties: Properties;
  photos: (OwnFile & { alt: string; caption?: string })[];
  attachments: (OwnFile & { kind: string; title?: string })[];
}

type Written = { file?: string; title?: string; caption?: string };

export async function postAt({ author }: Apps, url: string): Promise<Post> {
  const post = await author.postAt(url);
  if (post) return post;
  throw new Refusal(400, `There is no post at ${url}.`, "Give the URL of a post's page.");
}

export async function sourceOf({ author }: Apps, post: Post): Promise<Source> {
  const site = await author.site();
  const { data = {}, body = '' } = (await author.source(post.id)) ?? {};
  const photos = photosOf(site, post, data);
  const written = writtenFiles(data.attachments, post.attachments.length);
  const attachments = post.attachments.map(({ file }, index) => ({
    url: 'url' in file ? file.url : assetUrlOf(site, file.path),
    kind: file.type.replace(/\/.*/, ''),
    kept: written[index]?.file,
    title: written[index]?.title,
  }));

  // The content is sent as plain text only if writing that text back would give the same Markdown.
  const isPlain = markdownOf({ plain: post.body.text }) === body.trim();
  const fieldProperties = FIELD_LIST.flatMap(({ name, micropub }) => (micropub ? [[micropub, formatField(post[name])]] : []));
  const urlsOf = (wanted: string): string[] => attachments.filter(({ kind }) => kind === wanted).map(({ url }) => url);
  const values = {
    ...Object.fromEntries(fieldProperties),
    content: post.body.html && (isPlain ? post.body.text : { html: post.body.portableHtml }),
    // Hashtags in the text are left out, because an update would copy them into the front matter.
    category: [data.tags ?? []].flat().map(String),
    published: post.published.utc,
    updated: post.updated?.utc,
    url: urlOf(site, post.path),
    'post-status': isMarkedAsDraft(post.file, data) ? 'draft' : 'published',
    visibility: post.unlisted ? 'unlisted' : 'public',
    photo: photos.map(({ url, alt }) => (alt ? { value: url, alt } : url)),
    audio: urlsOf('audio'),
    video: urlsOf('video'),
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
export function keep({ url, kept }: OwnFile): { kept: string } {
  if (kept) return { kept };
  throw new Refusal(409, `It is not clear which of the post's files ${url} is.`, 'Make this change in git.');
}

function photosOf(site: Site, post: Post, data: Record<string, unknown>): Source['photos'] {
  const shown = (post.type === 'album' ? post.photos : [post]).flatMap(({ photo }) => photo ?? []);
  const written = writtenFiles(data.photos ?? data.photo, shown.length);
  return shown.map(({ image, alt }, index) => {
    const { file, caption } = written[index] ?? {};
    return { url: assetUrlOf(site, image.full.path), alt, kept: file, caption };
  });
}

/**
 * Returns the entries of a front matter list of files, to be matched by position with the post's `count` files. Returns
 * none if the numbers differ, as they can with a glob or a missing file.
 */
function writtenFiles(value: unknown, count: number): Written[] {
  const items = [value ?? []].flat() as (string | Written)[];
  return items.length === count ? items.map((item) => (typeof item === 'string' ? { file: item } : item)) : [];
}
