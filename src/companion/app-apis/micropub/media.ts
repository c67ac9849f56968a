import { Readable } from 'node:stream';
import type { Context } from 'hono';
import { AuthoringError } from '../../../authoring/input.ts';
import { MAX_UPLOAD_BYTES } from '../../../authoring/upload.ts';
import { describeError, requireSuccess } from '../../core/job-failure.ts';
import { type OAuth2Scope, requireBearer } from '../shared/bearer.ts';
import { isMultipart, readMultipart } from '../shared/multipart.ts';
import type { AppServices } from '../shared/services.ts';
import type { QueuedUpload } from '../shared/uploads.ts';
import { toPropertyName } from './request.ts';

// Micropub's media endpoint, where an app uploads a file and gets a temporary URL to use in a post:
// https://www.w3.org/TR/micropub/#media-endpoint

export function mediaEndpointUrl({ core }: AppServices): string {
  return `${core.url}micropub/media`;
}

/**
 * Reads a multipart form, storing each file as an upload and setting its field to the upload's URL. No file is read
 * until a token with one of `scopes` has been seen, in the header or in an earlier field.
 */
export function readFormWithUploads(
  services: AppServices,
  request: Request,
  scopes: OAuth2Scope[],
  fileFieldNames: string[],
): Promise<URLSearchParams> {
  return readMultipart(request, async ({ name, fileName, type, bytes }, fields) => {
    const { app } = await requireBearer(services, request, scopes, fields.get('access_token'));
    // A browser sends a file input that was left empty as a part with no file name and this media type.
    if (!fileName && type === 'application/octet-stream') return requireEmptyPart(bytes, name);
    if (!fileFieldNames.includes(toPropertyName(name))) {
      throw new AuthoringError(
        400,
        `A file cannot be sent as \`${name}\`.`,
        `Send it as ${fileFieldNames.join(' or ')}.`,
      );
    }
    const { id, extension } = await services.uploads.accept(app.id, bytes, fileName);
    fields.append(name, `${mediaEndpointUrl(services)}/${id}.${extension}`);
  });
}

export async function handleMediaUpload(services: AppServices, c: Context): Promise<Response> {
  // `create` is enough too: most apps do not ask for `media`, and a new post could carry the file anyway.
  const scopes: OAuth2Scope[] = ['media', 'create'];
  const request = c.req.raw;
  const form = isMultipart(request) ? await readFormWithUploads(services, request, scopes, ['file']) : undefined;
  await requireBearer(services, request, scopes, form?.get('access_token'));
  const url = form?.get('file');
  if (url?.startsWith(mediaEndpointUrl(services))) return c.json({ url }, 201, { location: url });
  throw new AuthoringError(400, 'There is no file.', 'Send a multipart form with a part named `file`.');
}

/** Serves an upload at its temporary URL. No token is needed, because the id in the URL cannot be guessed. */
export async function serveUpload({ uploads }: AppServices, c: Context): Promise<Response> {
  const upload = await uploads.get(parseUploadId(c.req.path));
  const bytes = upload && (await uploads.read(upload));
  if (!upload || !bytes) return c.json({ error: 'not_found', error_description: 'An upload lasts a day.' }, 404);
  const headers = {
    'content-type': upload.type,
    'content-length': String(upload.size),
    'cache-control': 'private, max-age=3600',
    'x-content-type-options': 'nosniff',
    'x-robots-tag': 'noindex',
  };
  if (c.req.method !== 'HEAD') return c.body(Readable.toWeb(bytes) as ReadableStream, 200, headers);
  bytes.destroy();
  return c.body(null, 200, headers);
}

/** Returns the upload at a media endpoint URL, or undefined for other URLs. Throws if it is unknown or has expired. */
export async function findUploadByUrl(services: AppServices, url: string): Promise<QueuedUpload | undefined> {
  if (!url.startsWith(`${mediaEndpointUrl(services)}/`)) return undefined;
  const upload = await services.uploads.get(parseUploadId(url));
  if (upload) return upload;
  throw new AuthoringError(400, `The upload ${url} is unknown, or over a day old.`, 'Upload the file again.');
}

/** Fetches a file from another host and stores it as if the app had uploaded it. */
export async function downloadAsUpload(
  { core, uploads }: AppServices,
  appId: string,
  url: string,
): Promise<QueuedUpload> {
  try {
    const response = await core.fetch(url, { maxBytes: MAX_UPLOAD_BYTES });
    await requireSuccess(response);
    return await uploads.accept(appId, Readable.from(Buffer.from(await response.arrayBuffer())), new URL(url).pathname);
  } catch (error) {
    if (error instanceof AuthoringError) throw error;
    throw new AuthoringError(400, `${url} could not be fetched: ${describeError(error)}`, 'Upload the file instead.');
  }
}

/** Returns the id in a URL or path that ends in `/media/<id>.<extension>`. */
function parseUploadId(url: string): string {
  return /\/media\/(\w+)/.exec(url)?.[1] ?? '';
}

async function requireEmptyPart(bytes: Readable, name: string): Promise<void> {
  if (await bytes.some((chunk) => chunk.length > 0)) {
    throw new AuthoringError(400, `The file in \`${name}\` has neither a name nor a type.`, 'Give it one.');
  }
}
