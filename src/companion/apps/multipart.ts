import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import busboy from 'busboy';
import { Refusal } from '../../authoring/input.ts';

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

/**
 * Reads a `multipart/form-data` body as a stream. Text fields join `fields` as they come, and each file is handed to
 * `onFile`, which must read it or throw. So a file can be refused, or limited in size, before it is all there.
 */
export async function readMultipart(
  request: Request,
  onFile: (part: FilePart, fields: URLSearchParams) => Promise<void>,
): Promise<URLSearchParams> {
  const fields = new URLSearchParams();
  const { promise: ended, resolve, reject } = Promise.withResolvers<void>();
  const tooMuch = (): void => reject(new Refusal(413, 'The form has too much in it.', 'Send less at once.'));
  const malformed = (): Refusal => new Refusal(400, 'The body is not a whole multipart form.', 'Send it again.');
  if (!request.body) throw malformed();

  const body = Readable.fromWeb(request.body as ReadableStream).on('error', () => reject(malformed()));
  let files = Promise.resolve();
  let textLength = 0;
  try {
    const parser = busboy({ headers: Object.fromEntries(request.headers), limits: LIMITS, defParamCharset: 'utf8' });
    parser.on('field', (name = '', value, { valueTruncated }) => {
      textLength += name.length + value.length;
      if (valueTruncated || textLength > MOST_TEXT) tooMuch();
      else fields.append(name, value);
    });
    parser.on('file', (name = '', bytes, { filename = '', mimeType }) => {
      bytes.on('error', () => reject(malformed()));
      files = files.then(() => onFile({ name, fileName: filename, type: mimeType, bytes }, fields));
      files.catch(reject);
    });
    parser.on('fieldsLimit', tooMuch).on('filesLimit', tooMuch).on('close', resolve);
    body.pipe(parser.on('error', () => reject(malformed())));
    await ended.catch((error) => {
      parser.destroy();
      throw error;
    });
  } catch (caught) {
    body.destroy();
    throw caught instanceof Error && /boundary|content type/i.test(caught.message) ? malformed() : caught;
  }
  await files;
  return fields;
}
