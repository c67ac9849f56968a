import type { FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import parseRange from 'range-parser';

/** What range-parser returns for a range that lies outside the file. */
const UNSATISFIABLE_RANGE = -1;

/**
 * Creates a response from an open file, and makes sure that the file gets closed. With status 200 it honours
 * `If-None-Match`, `If-Range` and a single `Range` (RFC 9110, sections 13.1.2, 13.1.5 and 14.2).
 */
export async function createFileResponse(
  request: Request,
  file: FileHandle,
  headers: Headers,
  status: number,
): Promise<Response> {
  const { size, mtimeMs, ino } = await file.stat();
  const mtimeMicroseconds = Math.round(mtimeMs * 1000);
  // Base 36 keeps the ETag short.
  const etag = `"${[ino, size, mtimeMicroseconds].map((number) => number.toString(36)).join('-')}"`;
  const respondWithoutBody = async (code: number): Promise<Response> => {
    await file.close();
    return new Response(null, { status: code, headers });
  };

  // As in HTTP, `end` is the last byte that is included.
  let range = { start: 0, end: size - 1 };
  let code = status;
  if (status === 200) {
    headers.set('etag', etag);
    headers.set('accept-ranges', 'bytes');
    const ifNoneMatch = request.headers.get('if-none-match');
    if (ifNoneMatch === '*' || ifNoneMatch?.includes(etag)) return respondWithoutBody(304);

    // If `If-Range` names another version of the file, the range is ignored and the whole file is sent.
    const isSameVersion = (request.headers.get('if-range') ?? etag) === etag;
    const rangeHeader = isSameVersion && request.headers.get('range');
    const ranges = rangeHeader ? parseRange(size, rangeHeader, { combine: true }) : undefined;
    if (ranges === UNSATISFIABLE_RANGE) {
      headers.set('content-range', `bytes */${size}`);
      return respondWithoutBody(416);
    }
    if (Array.isArray(ranges) && ranges.type === 'bytes' && ranges.length === 1 && ranges[0]) {
      range = ranges[0];
      code = 206;
      headers.set('content-range', `bytes ${range.start}-${range.end}/${size}`);
    }
  }

  headers.set('content-length', String(range.end - range.start + 1));
  if (request.method === 'HEAD' || size === 0) return respondWithoutBody(code);
  return new Response(Readable.toWeb(file.createReadStream(range)) as ReadableStream, { status: code, headers });
}
