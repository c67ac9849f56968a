import type { MiddlewareHandler } from 'hono';
import { cors } from 'hono/cors';
import { etag, RETAINED_304_HEADERS } from 'hono/etag';

/** Middleware that allows any origin and adds ETags on the Tent API. A 304 keeps its CORS and paging headers. */
export const TENT_HEADER_MIDDLEWARE: [MiddlewareHandler, MiddlewareHandler] = [
  cors({
    allowHeaders: ['Content-Type', 'Authorization', 'If-None-Match'],
    // In a Tent list, the Count header holds the total number of items, and Link points to the neighbouring pages.
    exposeHeaders: ['Count', 'Link', 'ETag'],
  }),
  etag({
    retainedHeaders: [
      ...RETAINED_304_HEADERS,
      'access-control-allow-origin',
      'access-control-expose-headers',
      'count',
      'link',
    ],
  }),
];
