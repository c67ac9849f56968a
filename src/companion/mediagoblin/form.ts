import { HTTPException } from 'hono/http-exception';
import { type PostInput, Refusal } from '../../authoring/input.ts';
import type { Apps } from '../apps/apps.ts';
import { isMultipart, readMultipart } from '../apps/multipart.ts';
import type { Upload } from '../apps/uploads.ts';
import { licenseIn } from './credit.ts';

/** The body of a MediaGoblin write request: text fields and at most one file. */
export interface Form {
  fields: URLSearchParams;
  upload?: Upload;
}

/** Reads the request's form and passes it to `use`. If the form is invalid or `use` throws, the file is discarded. */
export async function withForm<Result>(
  { uploads }: Apps,
  request: Request,
  appId: string,
  use: (form: Form) => Promise<Result>,
): Promise<Result> {
  const type = request.headers.get('content-type') ?? '';
  if (/^application\/x-www-form-urlencoded/i.test(type))
    return use({ fields: new URLSearchParams(await request.text()) });
  if (!isMultipart(request))
    throw new HTTPException(415, { message: 'Send a form: URL-encoded, or multipart if it has a file.' });

  return uploads.tentatively(async (taking) => {
    let upload: Upload | undefined;
    const fields = await readMultipart(request, async ({ fileName, bytes }) => {
      if (upload) throw new Refusal(400, 'The form has more than one file.', 'Send each in a request of its own.');
      upload = await taking.accept(appId, bytes, fileName);
    });
    return use({ fields, upload });
  });
}

export function requireFile({ upload }: Form): Upload {
  if (upload) return upload;
  throw new Refusal(400, 'The form has no file.', 'Send it as multipart/form-data, in the part `file`.');
}

/** Converts a form's text fields to post input. A missing field is left as it is, and an empty one is cleared. */
export function detailsOf(fields: URLSearchParams): PostInput {
  const description = fields.get('description');
  const tags = fields.getAll('tags').flatMap((list) => list.split(',').map((tag) => tag.trim()));
  return {
    title: fields.get('title')?.trim(),
    text: description === null ? undefined : { plain: description },
    tags: fields.has('tags') ? tags.filter(Boolean) : undefined,
    author: fields.get('author')?.trim(),
    license: licenseIn(Object.fromEntries(fields)),
  };
}

/** Converts an upload to post input. An image makes a photo post, and audio or video becomes an attachment. */
export function mediaOf(file: Upload, alt?: string): PostInput {
  return file.kind === 'image' ? { photos: [{ file, alt }] } : { attachments: [{ file }] };
}
