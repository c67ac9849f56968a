import { open } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import parseRange from 'range-parser';

/**
 * Streams a file as the body of a response, or the one part that a `Range` header asks for (RFC 9110, section 14.2).
 * Browsers need ranges to seek in audio and video.
 */
export async function sendFile(request: IncomingMessage, response: ServerResponse, path: string): Promise<void> {
  // The author may have removed the file since the last build.
  const file = await open(path).catch(() => undefined);
  if (!file) return void response.writeHead(404).end();
  try {
    const { size } = await file.stat();
    const ranges = parseRange(size, request.headers.range ?? '', { combine: true });
    if (ranges === -1) return void response.writeHead(416, { 'content-range': `bytes */${size}` }).end();
    const range = Array.isArray(ranges) && ranges.type === 'bytes' && ranges.length === 1 ? ranges[0] : undefined;
    if (range) {
      response.statusCode = 206;
      response.setHeader('content-range', `bytes ${range.start}-${range.end}/${size}`);
    }
    response.setHeader('accept-ranges', 'bytes');
    response.setHeader('content-length', range ? range.end - range.start + 1 : size);
    if (request.method === 'HEAD') return void response.end();
    // A browser that seeks closes the connection early, which is no fault.
    await pipeline(file.createReadStream(range), response).catch(() => {});
  } finally {
    await file.close();
  }
}
