import { Readable } from 'node:stream';
import type { Context } from 'hono';
import { Refusal } from '../../authoring/input.ts';
import { MOST_UPLOAD_BYTES } from '../../authoring/upload.ts';
import type { Apps } from '../apps/apps.ts';
import { requireBearer, type Scope } from '../apps/bearer.ts';
import { isMultipart, readMultipart } from '../apps/multipart.ts';
import type { Upload } from '../apps/uploads.ts';
import { reasonOf, requireSuccess } from '../core/failure.ts';

// Micropub's media endpoint, where an app uploads a file and gets a temporary URL to use in a post:
// https://www.w3.org/TR/micropub/#media-endpoint

export function mediaEndpoint({ core }: Apps): string {
  return `${core.url}micropub/media`;
}

/**
 * Reads a multipart form, storing each file as an upload and setting its field to the upload's URL. No file is read
 * until a token with one of `scopes` has been seen, in the header or in an earlier field.
 */
export function formWithUploads(
  apps: Apps,
  request: Request,
  scopes: Scope[],
  names: string[],
): Promise<URLSearchParams> {
  return readMultipart(request, async ({ name, fileName, type, bytes }, fields) => {
    const { app } = await requireBearer(apps, request, scopes, fields.get('access_token'));
    // A browser sends a file input that was left empty as a part with no file name and this media type.
    if (!fileName && type === 'application/octet-stream') return skipEmpty(bytes, name);
    if (!names.includes(name.replace(/\[\d*\]$/, ''))) {
      throw new Refusal(400, `A file cannot be sent as \`${name}\`.`, `Send it as ${names.join(' or ')}.`);
    }
    const { id, extension } = await apps.uploads.accept(app.id, bytes, fileName);
    fields.append(name, `${mediaEndpoint(apps)}/${id}.${extension}`);
  });
}

export async function receiveUpload(apps: Apps, c: Context): Promise<Response> {
  // `create` is enough too: most apps do not ask for `media`, and a new post could carry the file anyway.
  const scopes: Scope[] = ['media', 'create'];
  const request = c.req.raw;
  const form = isMultipart(request) ? await formWithUploads(apps, request, scopes, ['file']) : undefined;
  await requireBearer(apps, request, scopes, form?.get('access_token'));
  const url = form?.get('file');
  if (url?.startsWith(mediaEndpoint(apps))) return c.json({ url }, 201, { location: url });
  throw new Refusal(400, 'There is no file.', 'Send a multipart form with a part named `file`.');
}

/** Serves an upload at its temporary URL. No token is needed, because the id in the URL cannot be guessed. */
export async function serveUpload({ uploads }: Apps, c: Context): Promise<Response> {
  const upload = await uploads.get(idIn(c.req.path));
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
export async function uploadAt(apps: Apps, url: string): Promise<Upload | undefined> {
  if (!url.startsWith(`${mediaEndpoint(apps)}/`)) return undefined;
  const upload = await apps.uploads.get(idIn(url));
  if (upload) return upload;
  throw new Refusal(400, `The upload ${url} is unknown, or over a day old.`, 'Upload the file again.');
}

export async function download({ core, uploads }: Apps, appId: string, url: string): Promise<Upload> {
  try {
    const response = await core.fetch(url, { mostBytes: MOST_UPLOAD_BYTES });
    await requireSuccess(response);
    return await uploads.accept(appId, Readable.from(Buffer.from(await response.arrayBuffer())), new URL(url).pathname);
  } catch (caught) {
    if (caught instanceof Refusal) throw caught;
    throw new Refusal(400, `${url} could not be fetched: ${reasonOf(caught)}`, 'Upload the file instead.');
  }
}

function idIn(url: string): string {
  return /\/media\/(\w+)/.exec(url)?.[1] ?? '';
}

async function skipEmpty(bytes: Readable, name: string): Promise<void> {
  if (await bytes.some((chunk) => chunk.length > 0)) {
    throw new Refusal(400, `The file in \`${name}\` has neither a name nor a type.`, 'Give it one.');
  }
}
