import { HTTPException } from 'hono/http-exception';
import { toFeedId } from '../../../feeds/entry.ts';
import { objectKey } from '../../../model/paths.ts';
import type { Post } from '../../../model/post.ts';
import type { StoredResponse } from '../../core/response.ts';
import type { AppServices } from '../shared/services.ts';
import type { QueuedUpload } from '../shared/uploads.ts';
import type { PumpView } from './view.ts';

/**
 * The object that an id refers to. At most one field is set, and an upload that has been posted resolves to its post.
 */
export interface PumpLookupResult {
  post?: Post;
  /** A post or reaction that was received from somebody else. */
  response?: StoredResponse;
  upload?: QueuedUpload;
}

/**
 * Returns the key in an object's API URL, `/api/<type>/<key>`, or undefined for a URL outside the API. The type is
 * ignored, because an edit can change an object's type.
 */
export function parseObjectKey({ core }: AppServices, id: string): string | undefined {
  if (!id.startsWith(`${core.url}api/`)) return undefined;
  const [_api, _type, key] = new URL(id).pathname.slice(1).split('/');
  return key;
}

/** Finds an object by its Activity Streams `id`, its API URL or its page's URL. Throws a 410 for a deleted post. */
export async function lookUpObject(services: AppServices, view: PumpView, id: string): Promise<PumpLookupResult> {
  const key = parseObjectKey(services, id);
  const postIdOfUpload = key && (await services.postCreators.findPostIdByUpload(key));
  // `objectKey` is a post's id as URLs spell it, and `toFeedId` is the id that it has in feeds and Activity Streams.
  const matchesId = (post: Pick<Post, 'id' | 'guid'>): boolean =>
    key ? post.id === postIdOfUpload || objectKey(post.id) === key : toFeedId(post) === id;

  const post = view.posts.find(matchesId) ?? view.findPostByUrl(id);
  if (post) return { post };
  if (postIdOfUpload || view.site.deleted.some(matchesId))
    throw new HTTPException(410, { message: 'That has been deleted.' });
  const response = await (key ? services.core.responses.findById(key) : services.core.responses.findBySourceOrUrl(id));
  if (response && response.state !== 'rejected') return { response };
  return { upload: key ? await services.uploads.get(key) : undefined };
}

export function notFound(id: string): HTTPException {
  return new HTTPException(404, { message: `There is nothing here with the id ${id}.` });
}
