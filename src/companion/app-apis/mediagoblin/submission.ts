import { Hono } from 'hono';
import { AuthoringError } from '../../../authoring/input.ts';
import { createIdAndDate } from '../../../authoring/post-file.ts';
import type { Core } from '../../core/core.ts';
import { parseFetchableUrl } from '../../core/fetchable-url.ts';
import { requireBearer } from '../shared/bearer.ts';
import type { AppServices } from '../shared/services.ts';
import { parseMediaDetails, requireFile, withMediaForm } from './form.ts';
import { Gallery } from './gallery.ts';
import { methodNotAllowed } from './http.ts';
import { enqueueSubmission } from './processing.ts';

/**
 * Creates `POST /api/submit`, which accepts a file, responds 202 and leaves it to a job to create the post
 * (https://wiki.mediagoblin.org/index.php?title=API, "Submission").
 */
export function createSubmissionRoutes(services: AppServices): Hono {
  const { authoring, core } = services;
  return new Hono()
    .post('/api/submit', async (c) => {
      const grant = await requireBearer(services, c.req.raw, 'create');
      const { userUrl } = new Gallery(await authoring.getSite(), core.url);
      // Only the random id is used, so the time zone does not matter. The id is chosen now so that the answer can name
      // the post before the job has created it.
      const { id } = createIdAndDate(new Date(), 'UTC');
      await withMediaForm(services, c.req.raw, grant.app.id, (form) =>
        enqueueSubmission(core, {
          id,
          grantId: grant.id,
          uploadId: requireFile(form).id,
          details: parseMediaDetails(form.fields),
          alt: form.fields.get('alt') ?? undefined,
          callback: parseCallbackUrl(core, form.fields),
        }),
      );
      return c.json({ id, state: 'processing' }, 202, { location: `${userUrl}/m/${id}` });
    })
    .all('/api/submit', methodNotAllowed('POST'));
}

/** Returns the form's callback URL, if any. The wiki calls it `callback`, and MediaGoblin itself `callback_url`. */
function parseCallbackUrl(core: Core, fields: URLSearchParams): string | undefined {
  const value = fields.get('callback_url') || fields.get('callback');
  if (!value) return undefined;
  const url = parseFetchableUrl(core, value);
  if (url) return url.href;
  throw new AuthoringError(400, 'The callback cannot be called.', 'Give an https URL with no password in it.');
}
