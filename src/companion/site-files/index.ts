import { type FileHandle, open, realpath } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { IMMUTABLE } from '../../feeds/media-types.ts';
import { decodePath, hrefOf } from '../../model/paths.ts';
import { TENT_PROFILE_REL } from '../../model/tent.ts';
import type { Core } from '../core/core.ts';
import { fileResponse } from './file-response.ts';
import { mediaTypeOf } from './media-type.ts';
import { nearestSize } from './nearest-size.ts';

/** Matches files that are not for readers: a static host's configuration, Tentpost's bookkeeping, and git's folder. */
const NOT_SERVED = /^\/(_headers|_redirects|\.tentpost|\.git\/)/;

/**
 * Creates the handler that serves the built site. The folder is resolved on each request, because it may be a symbolic
 * link that a deploy switches.
 */
export function siteFiles(core: Core, folder: string): (request: Request) => Promise<Response> {
  const home = hrefOf(core.liveSite, '/');
  const discovery = `<${core.url}tent/profile>; rel="${TENT_PROFILE_REL}"`;

  async function send(request: Request, path: string, status = 200): Promise<Response | undefined> {
    const file = await openInside(folder, path);
    if (!file) return undefined;
    const type = mediaTypeOf(path, core.config.feeds);
    const headers = new Headers({ 'content-type': type, 'x-content-type-options': 'nosniff' });
    // Media and theme files have a content hash in their paths, so they can be cached for ever.
    headers.set(
      'cache-control',
      /^\/(media\/[0-9a-f]{16}\/|theme\/.*\.[0-9a-f]{16}\.)/.test(path) ? IMMUTABLE : 'no-cache',
    );
    if (type.startsWith('text/html')) headers.set('link', discovery);
    else headers.set('access-control-allow-origin', '*');
    return fileResponse(request, file, headers, status);
  }

  return async (request) => {
    if (!['GET', 'HEAD'].includes(request.method))
      return new Response(null, { status: 405, headers: { allow: 'GET, HEAD' } });
    const url = new URL(request.url);
    const redirect = (pathname: string, status: number): Response =>
      new Response(null, { status, headers: { location: url.origin + pathname + url.search } });
    if (url.pathname !== home && ['/', home.slice(0, -1)].includes(url.pathname)) return redirect(home, 302);

    const path = decodePath(url.pathname.slice(home.length - 1)).normalize('NFC');
    if (url.pathname.startsWith(home) && !NOT_SERVED.test(path)) {
      const file = path.endsWith('/') ? `${path}index.html` : await nearestSize(folder, path, url.searchParams);
      // A folder's index page is also served without a trailing slash, not redirected, because that may be its
      // canonical URL.
      const found = (await send(request, file)) ?? (await send(request, `${path}/index.html`));
      if (found) return found;
    }
    return (
      (await send(request, '/404.html', 404)) ?? new Response('There is nothing at this address.\n', { status: 404 })
    );
  };
}

/**
 * Opens a file in the folder. Returns undefined if it is missing, is not a regular file, or resolves to outside the
 * folder.
 */
async function openInside(folder: string, path: string): Promise<FileHandle | undefined> {
  try {
    const top = await realpath(folder);
    const real = await realpath(join(top, path));
    if (!real.startsWith(top + sep) || path.split('/').includes('..')) return undefined;
    const file = await open(real);
    if ((await file.stat()).isFile()) return file;
    await file.close();
  } catch (caught) {
    const { code = '' } = caught as NodeJS.ErrnoException;
    if (!['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'].includes(code)) throw caught;
  }
  return undefined;
}
