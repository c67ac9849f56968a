import type { FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import parseRange from 'range-parser';

/**
 * Creates a response from an open file, and makes sure that the file gets closed. With status 200 it honours
 * `If-None-Match`, `If-Range` and a single `Range` (RFC 9110, sections 13.1.2, 13.1.5 and 14.2).
 */
export async function fileResponse(
  request: Request,
  file: FileHandle,
  headers: Headers,
  status: number,
): Promise<Response> {
  const { size, mtimeMs, ino } = await file.stat();
  const tag = `"${[ino, size, Math.round(mtimeMs * 1000)].map((number) => number.toString(36)).join('-')}"`;
  const empty = async (code: number): Promise<Response> => {
    await file.close();
    return new Response(null, { status: code, headers });
  };

  let range = { start: 0, end: size - 1 };
  let code = status;
  if (status === 200) {
    headers.set('etag', tag);
    headers.set('accept-ranges', 'bytes');
    const known = request.headers.get('if-none-match');
    if (known === '*' || known?.includes(tag)) return empty(304);

    const asked = (request.headers.get('if-range') ?? tag) === tag && request.headers.get('range');
    const ranges = asked ? parseRange(size, asked, { combine: true }) : undefined;
    // range-parser returns -1 for a range that cannot be satisfied.
    if (ranges === -1) {
      headers.set('content-range', `bytes */${size}`);
      return empty(416);
    }
    if (Array.isArray(ranges) && ranges.type === 'bytes' && ranges.length === 1 && ranges[0]) {
      range = ranges[0];
      code = 206;
      headers.set('content-range', `bytes ${range.start}-${range.end}/${size}`);
    }
  }

  headers.set('content-length', String(range.end - range.start + 1));
  if (request.method === 'HEAD' || size === 0) return empty(code);
  return new Response(Readable.toWeb(file.createReadStream(range)) as ReadableStream, { status: code, headers });
}
