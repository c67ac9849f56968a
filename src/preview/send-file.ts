import { open } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { createFileResponse } from '../runtime/file-response.ts';

/**
 * Streams a file as the body of a Node response, which keeps the status and the headers that it already has. A `Range`
 * header is honoured, since browsers need ranges to seek in audio and video.
 */
export function sendFile(incoming: IncomingMessage, outgoing: ServerResponse, path: string): Promise<void> {
  async function respond(request: Request): Promise<Response> {
    // The author may have removed the file since the last build.
    const file = await open(path).catch(() => undefined);
    if (!file) return new Response(null, { status: 404 });
    const headers = new Headers({ 'content-type': String(outgoing.getHeader('content-type') ?? '') });
    return createFileResponse(request, file, headers, outgoing.statusCode);
  }
  return getRequestListener(respond, { overrideGlobalObjects: false })(incoming, outgoing);
}
