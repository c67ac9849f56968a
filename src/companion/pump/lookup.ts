import { HTTPException } from 'hono/http-exception';
import { feedIdOf } from '../../feeds/entry.ts';
import { objectKey } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import type { Apps } from '../apps/apps.ts';
import type { Upload } from '../apps/uploads.ts';
import type { SiteResponse } from '../core/response.ts';
import type { View } from './view.ts';

/**
 * The object that an id refers to. At most one field is set, and an upload that has been posted resolves to its post.
 */
export interface Found {
  post?: Post;
  /** A post or reaction that was received from somebody else. */
  response?: SiteResponse;
  upload?: Upload;
}

/**
 * Returns the key in an object's API URL, `/api/<type>/<key>`, or undefined for a URL outside the API. The type is
 * ignored, because an edit can change an object's type.
 */
export function keyIn({ core }: Apps, id: string): string | undefined {
  return id.startsWith(`${core.url}api/`) ? new URL(id).pathname.split('/')[3] : undefined;
}

/** Finds an object by its Activity Streams `id`, its API URL or its page's URL. Throws a 410 for a deleted post. */
export async function lookUp(apps: Apps, view: View, id: string): Promise<Found> {
  const key = keyIn(apps, id);
  const postedAs = key && (await apps.origins.postOf(key));
  const isMeant = (post: Pick<Post, 'id' | 'guid'>): boolean =>
    key ? post.id === postedAs || objectKey(post.id) === key : feedIdOf(post) === id;

  const post = view.posts.find(isMeant) ?? view.postAt(id);
  if (post) return { post };
  if (postedAs || view.site.deleted.some(isMeant)) throw new HTTPException(410, { message: 'That has been deleted.' });
  const response = await (key ? apps.core.responses.byId(key) : apps.core.responses.find(id));
  if (response && response.state !== 'rejected') return { response };
  return { upload: key ? await apps.uploads.get(key) : undefined };
}

export function notFound(id: string): HTTPException {
  return new HTTPException(404, { message: `There is nothing here with the id ${id}.` });
}
