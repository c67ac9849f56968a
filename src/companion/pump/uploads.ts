import { Readable } from 'node:stream';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { MOST_UPLOAD_BYTES } from '../../authoring/upload.ts';
import type { Apps } from '../apps/apps.ts';
import { textWithin } from '../apps/multipart.ts';
import type { Upload } from '../apps/uploads.ts';
import { grantOf, requireGrant } from './access.ts';
import { isForm } from './signature.ts';
import { badRequest, checked, jsonIn } from './wire.ts';

/** The limit on a JSON upload. Base64 makes a file a third larger, and some encoders add line breaks. */
const MOST_JSON_BYTES = MOST_UPLOAD_BYTES * 1.4;

/**
 * Authenticates a pump.io upload request and stores its file, which the app posts in a later request. The body is
 * either the file's bytes, or JSON with the file as base64 in `data`.
 */
export async function receiveUpload(apps: Apps, request: Request): Promise<Upload> {
  const { headers, body } = request;
  // Forms are rejected, because a URL-encoded body would have to be read before its signature could be checked.
  if (isForm(request) || /^multipart\//i.test(headers.get('content-type') ?? ''))
    throw new HTTPException(415, { message: "Send the file's own bytes as the body, with its Content-Type." });
  const { app } = requireGrant(await grantOf(apps, request), 'write');
  if (!body) throw badRequest('The request has no file in it.');
  const isJson = /^application\/json/i.test(headers.get('content-type') ?? '');
  return apps.uploads.accept(app.id, isJson ? await decoded(body) : body, headers.get('x-file-name') ?? '');
}

async function decoded(body: AsyncIterable<Uint8Array>): Promise<Readable> {
  const text = await textWithin(body, MOST_JSON_BYTES);
  if (text === undefined) throw new HTTPException(413, { message: 'The file is over 50 MB. Send a smaller one.' });
  const { data } = checked(z.object({ data: z.string() }), jsonIn(text));
  return Readable.from([Buffer.from(data, 'base64')]);
}
