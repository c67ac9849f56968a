import { type PostInput, Refusal } from '../../authoring/input.ts';
import type { Post } from '../../model/post.ts';
import type { Apps } from '../apps/apps.ts';
import type { Upload } from '../apps/uploads.ts';
import { detailsOf, type Form, mediaOf } from './form.ts';

/**
 * Turns the form of a PUT on a media item into changes to its post. Unchanged fields are left out, because an app may
 * send back everything that it read, and that plain text would overwrite the owner's Markdown.
 */
export async function mediaChanges({ author }: Apps, post: Post, { fields, upload }: Form): Promise<PostInput> {
  const changes = detailsOf(fields);
  if (fields.get('description')?.replaceAll('\r\n', '\n') === post.body.text) changes.text = undefined;
  if (changes.tags?.join() === post.tags.map(({ name }) => name).join()) changes.tags = undefined;
  if (changes.author === (post.author ?? '')) changes.author = undefined;
  if (changes.license === (post.license?.url ?? '')) changes.license = undefined;

  const alt = fields.get('alt') ?? post.photo?.alt;
  if (upload) return { ...changes, ...replacement(post, upload, alt) };
  if ((alt ?? '') === (post.photo?.alt ?? '')) return changes;
  // A photo's alt text is set by listing the photo again. `kept` is its file name in the front matter.
  const kept = (await author.source(post.id))?.data.photo;
  if (typeof kept !== 'string') throw new Refusal(400, 'Only a single photo has `alt`.', 'Leave it out.');
  return { ...changes, photos: [{ kept, alt }] };
}

/** Builds the changes that replace a post's only photo or attachment with an upload. */
function replacement({ type, photo, attachments }: Post, upload: Upload, alt?: string): PostInput {
  if (type === 'album' || attachments.length + (photo ? 1 : 0) > 1)
    throw new Refusal(409, 'That post has several files, so it is not clear which to replace.', 'Edit it in git.');
  return { ...(photo ? { photos: null } : { attachments: null }), ...mediaOf(upload, alt) };
}
