import { Hono } from 'hono';
import { Refusal } from '../../authoring/input.ts';
import { newIdentity } from '../../authoring/post-file.ts';
import type { Apps } from '../apps/apps.ts';
import { requireBearer } from '../apps/bearer.ts';
import type { Core } from '../core/core.ts';
import { fetchableUrl } from '../core/fetchable.ts';
import { detailsOf, requireFile, withForm } from './form.ts';
import { Gallery } from './gallery.ts';
import { allowOnly } from './http.ts';
import { enqueue } from './processing.ts';

/**
 * Creates `POST /api/submit`, which accepts a file, responds 202 and leaves it to a job to create the post
 * (https://wiki.mediagoblin.org/index.php?title=API, "Submission").
 */
export function submissionRoutes(apps: Apps): Hono {
  const { author, core } = apps;
  return new Hono()
    .post('/api/submit', async (c) => {
      const grant = await requireBearer(apps, c.req.raw, 'create');
      const { userUrl } = new Gallery(await author.site(), core.url);
      const { id } = newIdentity(new Date(), 'UTC');
      await withForm(apps, c.req.raw, grant.app.id, (form) =>
        enqueue(core, {
          id,
          grantId: grant.id,
          uploadId: requireFile(form).id,
          details: detailsOf(form.fields),
          alt: form.fields.get('alt') ?? undefined,
          callback: callbackIn(core, form.fields),
        }),
      );
      return c.json({ id, state: 'processing' }, 202, { location: `${userUrl}/m/${id}` });
    })
    .all('/api/submit', allowOnly('POST'));
}

/** Returns the form's callback URL, if any. The draft calls it `callback`, and MediaGoblin itself `callback_url`. */
function callbackIn(core: Core, fields: URLSearchParams): string | undefined {
  const written = fields.get('callback_url') || fields.get('callback');
  if (!written) return undefined;
  const url = fetchableUrl(core, written);
  if (url) return url.href;
  throw new Refusal(400, 'The callback cannot be called.', 'Give an https URL with no password in it.');
}
