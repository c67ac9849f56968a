import { Readable } from 'node:stream';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { MAX_UPLOAD_BYTES } from '../../../authoring/upload.ts';
import { readLimitedText } from '../shared/multipart.ts';
import type { AppServices } from '../shared/services.ts';
import type { QueuedUpload } from '../shared/uploads.ts';
import { authenticateRequest, requireGrant } from './access.ts';
import { badRequest, parseJson, validate } from './http.ts';
import { isUrlEncodedForm } from './signature.ts';

/** The limit on a JSON upload. Base64 makes a file a third larger, and some encoders add line breaks. */
const MAX_JSON_BYTES = MAX_UPLOAD_BYTES * 1.4;

/**
 * Authenticates a pump.io upload request and stores its file, which the app posts in a later request. The body is
 * either the file's bytes, or JSON with the file as base64 in `data`.
 */
export async function receiveUpload(services: AppServices, request: Request): Promise<QueuedUpload> {
  const { headers, body } = request;
  // Forms are rejected, because a URL-encoded body would have to be read before its signature could be checked.
  if (isUrlEncodedForm(request) || /^multipart\//i.test(headers.get('content-type') ?? ''))
    throw new HTTPException(415, { message: "Send the file's own bytes as the body, with its Content-Type." });
  const { app } = requireGrant(await authenticateRequest(services, request), 'write');
  if (!body) throw badRequest('The request has no file in it.');
  const isJson = /^application\/json/i.test(headers.get('content-type') ?? '');
  return services.uploads.accept(
    app.id,
    isJson ? await decodeJsonUpload(body) : body,
    headers.get('x-file-name') ?? '',
  );
}

async function decodeJsonUpload(body: AsyncIterable<Uint8Array>): Promise<Readable> {
  const text = await readLimitedText(body, MAX_JSON_BYTES);
  if (text === undefined) throw new HTTPException(413, { message: 'The file is over 50 MB. Send a smaller one.' });
  const { data } = validate(z.object({ data: z.string() }), parseJson(text));
  return Readable.from([Buffer.from(data, 'base64')]);
}
