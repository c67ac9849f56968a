import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import busboy from 'busboy';
import { Refusal } from '../../authoring/input.ts';
import { drain } from './drain.ts';

export interface FilePart {
  /** The field's name. */
  name: string;
  fileName: string;
  /** As the app declared it, which proves nothing. */
  type: string;
  bytes: Readable;
}

const MOST_TEXT = 1_048_576;
const LIMITS = { fieldSize: MOST_TEXT, fields: 200, files: 30 };

export function isMultipart({ headers }: Request): boolean {
  return /^multipart\/form-data/i.test(headers.get('content-type') ?? '');
}

/** The text of a body or a part. Undefined if it has more than `mostBytes`. */
export async function textWithin(bytes: AsyncIterable<Uint8Array>, mostBytes: number): Promise<string | undefined> {
  const chunks = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > mostBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/**
 * Reads a `multipart/form-data` body as a stream. Text fields join `fields` as they come, and each file is handed to
 * `onFile`, which must read it or throw. So a file can be refused, or limited in size, before it is all there.
 */
export async function readMultipart(
  request: Request,
  onFile: (part: FilePart, fields: URLSearchParams) => Promise<void>,
): Promise<URLSearchParams> {
  const parser = parserFor(request);
  const fields = new URLSearchParams();
  const { promise: ended, resolve, reject } = Promise.withResolvers<void>();
  const refuseAsTooMuch = (): void => reject(new Refusal(413, 'The form has too much in it.', 'Send less at once.'));
  const refuseAsMalformed = (): void => reject(malformed());
  let files = Promise.resolve();
  let textLength = 0;

  parser.on('field', (name = '', value, { valueTruncated }) => {
    textLength += name.length + value.length;
    if (valueTruncated || textLength > MOST_TEXT) refuseAsTooMuch();
    else fields.append(name, value);
  });
  parser.on('file', (name = '', bytes, { filename = '', mimeType }) => {
    bytes.on('error', refuseAsMalformed);
    files = files.then(() => onFile({ name, fileName: filename, type: mimeType, bytes }, fields));
    files.catch(reject);
  });
  parser.on('fieldsLimit', refuseAsTooMuch).on('filesLimit', refuseAsTooMuch);
  parser.on('error', refuseAsMalformed).on('close', resolve);
  const body = Readable.fromWeb(request.body as ReadableStream).on('error', refuseAsMalformed);
  body.pipe(parser);

  try {
    await ended;
  } catch (caught) {
    body.unpipe(parser);
    parser.destroy();
    // The caller must know of every file that it has taken, to let go of them.
    await Promise.allSettled([files, drain(body)]);
    throw caught;
  }
  await files;
  return fields;
}

function parserFor({ body, headers }: Request): busboy.Busboy {
  if (!body) throw malformed();
  try {
    return busboy({ headers: Object.fromEntries(headers), limits: LIMITS, defParamCharset: 'utf8' });
  } catch {
    throw malformed();
  }
}

function malformed(): Refusal {
  return new Refusal(400, 'The body is not a whole multipart form.', 'Send it again.');
}
