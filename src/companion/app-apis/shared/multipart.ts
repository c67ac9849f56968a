import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import busboy from 'busboy';
import { AuthoringError } from '../../../authoring/input.ts';
import { drain } from './drain.ts';

/** A file in a `multipart/form-data` body, whose bytes are still arriving. */
export interface FilePart {
  /** The name of the form field. */
  name: string;
  fileName: string;
  /** The media type that the app declared. It has not been checked against the bytes. */
  type: string;
  bytes: Readable;
}

/** The limit on one text field, and also on all text fields together. */
const MAX_TEXT_LENGTH = 1024 * 1024;
const LIMITS = { fieldSize: MAX_TEXT_LENGTH, fields: 200, files: 30 };

export function isMultipart({ headers }: Request): boolean {
  return /^multipart\/form-data/i.test(headers.get('content-type') ?? '');
}

/** Reads a body or a part as UTF-8 text. Returns undefined if it is longer than `maxBytes`. */
export async function readLimitedText(bytes: AsyncIterable<Uint8Array>, maxBytes: number): Promise<string | undefined> {
  const chunks = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/**
 * Streams a `multipart/form-data` body and returns its text fields. Each file is passed, in order, to `onFile`, which
 * must read the file or throw, and which can see the text fields parsed so far. Streaming lets the caller reject a
 * file, or limit its size, before the whole file has arrived.
 */
export async function readMultipart(
  request: Request,
  onFile: (part: FilePart, fields: URLSearchParams) => Promise<void>,
): Promise<URLSearchParams> {
  const parser = createParser(request);
  const fields = new URLSearchParams();
  const { promise: ended, resolve, reject } = Promise.withResolvers<void>();
  const rejectAsTooLarge = (): void =>
    reject(new AuthoringError(413, 'The form has too much in it.', 'Send less at once.'));
  const rejectAsMalformed = (): void => reject(malformedFormError());
  let filesHandled = Promise.resolve();
  let textLength = 0;

  parser.on('field', (name = '', value, { valueTruncated }) => {
    textLength += name.length + value.length;
    if (valueTruncated || textLength > MAX_TEXT_LENGTH) rejectAsTooLarge();
    else fields.append(name, value);
  });
  parser.on('file', (name = '', bytes, { filename = '', mimeType }) => {
    bytes.on('error', rejectAsMalformed);
    filesHandled = filesHandled.then(() => onFile({ name, fileName: filename, type: mimeType, bytes }, fields));
    filesHandled.catch(reject);
  });
  parser.on('fieldsLimit', rejectAsTooLarge).on('filesLimit', rejectAsTooLarge);
  parser.on('error', rejectAsMalformed).on('close', resolve);
  const body = Readable.fromWeb(request.body as ReadableStream).on('error', rejectAsMalformed);
  body.pipe(parser);

  try {
    await ended;
  } catch (error) {
    body.unpipe(parser);
    parser.destroy();
    // Wait for `onFile` to finish, so that the caller knows of every file it accepted and can discard them all.
    await Promise.allSettled([filesHandled, drain(body)]);
    throw error;
  }
  await filesHandled;
  return fields;
}

function createParser({ body, headers }: Request): busboy.Busboy {
  if (!body) throw malformedFormError();
  try {
    return busboy({ headers: Object.fromEntries(headers), limits: LIMITS, defParamCharset: 'utf8' });
  } catch {
    throw malformedFormError();
  }
}

function malformedFormError(): AuthoringError {
  return new AuthoringError(400, 'The body is not a whole multipart form.', 'Send it again.');
}
