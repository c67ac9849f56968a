import { AuthoringError, type PostInput } from '../../../authoring/input.ts';
import type { Post } from '../../../model/post.ts';
import type { AppServices } from '../shared/services.ts';
import type { QueuedUpload } from '../shared/uploads.ts';
import { type MediaForm, parseMediaDetails, toMediaInput } from './form.ts';

/**
 * Turns the form of a PUT on a media item into changes to its post. Unchanged fields are left out, because an app may
 * send back everything that it read, and that plain text would overwrite the owner's Markdown.
 */
export async function buildMediaChanges(
  { authoring }: AppServices,
  post: Post,
  { fields, upload }: MediaForm,
): Promise<PostInput> {
  const changes = parseMediaDetails(fields);
  if (fields.get('description')?.replaceAll('\r\n', '\n') === post.body.text) changes.text = undefined;
  if (changes.tags?.join() === post.tags.map(({ name }) => name).join()) changes.tags = undefined;
  if (changes.author === (post.author ?? '')) changes.author = undefined;
  if (changes.license === (post.license?.url ?? '')) changes.license = undefined;

  const alt = fields.get('alt') ?? post.photo?.alt;
  if (upload) return { ...changes, ...buildFileReplacement(post, upload, alt) };
  if ((alt ?? '') === (post.photo?.alt ?? '')) return changes;
  // An edit can change alt text only by replacing `photos`, so the current file is listed again as `existingFile`.
  const photoFileName = (await authoring.readSource(post.id))?.data.photo;
  if (typeof photoFileName !== 'string')
    throw new AuthoringError(400, 'Only a single photo has `alt`.', 'Leave it out.');
  return { ...changes, photos: [{ existingFile: photoFileName, alt }] };
}

/** Builds the changes that replace a post's only photo or attachment with an upload. */
function buildFileReplacement({ type, photo, attachments }: Post, upload: QueuedUpload, alt?: string): PostInput {
  const fileCount = attachments.length + (photo ? 1 : 0);
  if (type === 'album' || fileCount > 1)
    throw new AuthoringError(
      409,
      'That post has several files, so it is not clear which to replace.',
      'Edit it in git.',
    );
  // In an edit, null removes a field. The upload overrides the null if it is the same kind of file as the old one.
  const oldFileRemoval = photo ? { photos: null } : { attachments: null };
  return { ...oldFileRemoval, ...toMediaInput(upload, alt) };
}
