import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { Refusal } from '../../authoring/input.ts';
import { decodePath, urlOf } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import type { Apps } from '../apps/apps.ts';
import { requireBearer } from '../apps/bearer.ts';
import { licenseIn, NOT_THE_UPLOADER } from './credit.ts';
import { filesOf, Gallery } from './gallery.ts';
import { allowOnly } from './http.ts';

const entry = z.strictObject({
  creativecommons: z.strictObject({
    author: z.string().trim().min(1),
    license: z.string().optional(),
    licence: z.string().optional(),
  }),
});
/**
 * The request body. The draft's example of `metadata` is not valid JSON, and an app may have corrected it to either an
 * array or an object, so both are accepted.
 */
const metadataSchema = z.object({
  file: z.string(),
  metadata: z.union([z.tuple([entry]), entry.transform((one) => [one] as const)]),
});

/**
 * Creates `POST /api/metadata`, with which the app that uploaded a file sets its author and license
 * (https://wiki.mediagoblin.org/index.php?title=API, "Metadata API").
 */
export function metadataRoutes(apps: Apps): Hono {
  const { author, core, origins } = apps;

  /** Returns the app's newest post that has the URL. Identical files share a URL, so several posts may match. */
  async function uploadedBy(appId: string, url: string): Promise<Post> {
    const gallery = new Gallery(await author.site(), core.url);
    const posts = gallery.all.filter((post) => urlsOf(gallery, post).map(decodePath).includes(decodePath(url)));
    if (posts.length === 0)
      throw new Refusal(404, 'No media item has that file.', 'Give a location from the callback.');
    for (const post of posts) if ((await origins.appOf(post.id)) === appId) return post;
    throw new HTTPException(403, { message: NOT_THE_UPLOADER });
  }

  return new Hono()
    .post('/api/metadata', async (c) => {
      const { app } = await requireBearer(apps, c.req.raw, 'update');
      const { data } = metadataSchema.safeParse(await c.req.json().catch(() => undefined));
      const credit = data?.metadata[0].creativecommons;
      const license = credit && licenseIn(credit);
      if (!data || !credit || !license) {
        const shape = '{"file": URL, "metadata": [{"creativecommons": {"author": NAME, "license": URL}}]}';
        throw new Refusal(400, 'The body is not metadata that can be kept.', `Send ${shape}.`);
      }
      const { id } = await uploadedBy(app.id, data.file);
      const post = await author.update(id, { author: credit.author, license }, app.name);
      return c.json(new Gallery(await author.site(), core.url).describe(post));
    })
    .all('/api/metadata', allowOnly('POST'));
}

/** Lists the URLs by which an app may identify a media item: its files, its page and its URL in the API. */
function urlsOf(gallery: Gallery, post: Post): string[] {
  const files = filesOf(gallery.site, post).map(({ location }) => location);
  return [...files, urlOf(gallery.site, post.path), `${gallery.userUrl}/m/${post.id}`];
}
