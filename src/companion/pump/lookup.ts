import { HTTPException } from 'hono/http-exception';
import { feedIdOf } from '../../feeds/entry.ts';
import { objectKey } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import type { Apps } from '../apps/apps.ts';
import type { Upload } from '../apps/uploads.ts';
import type { SiteResponse } from '../core/response.ts';
import type { View } from './view.ts';

/** What an id names. An upload that has been posted is its post. */
export interface Found {
  post?: Post;
  response?: SiteResponse;
  upload?: Upload;
}

/** The last part of an object's address in the API. Its type is no part of its name, since an edit can change that. */
export function keyIn({ core }: Apps, id: string): string | undefined {
  return id.startsWith(`${core.url}api/`) ? new URL(id).pathname.split('/')[3] : undefined;
}

/** By an object's `id`, its address in the API, or its page. Throws 410 for a post that was deleted. */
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
