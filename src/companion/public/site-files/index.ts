import { type FileHandle, open, realpath } from 'node:fs/promises';
import { join, posix, sep } from 'node:path';
import { IMMUTABLE_CACHE_CONTROL } from '../../../feeds/media-types.ts';
import { decodePath, hrefOf } from '../../../model/paths.ts';
import { TENT_PROFILE_REL } from '../../../model/tent.ts';
import { createFileResponse } from '../../../runtime/file-response.ts';
import type { Core } from '../../core/core.ts';
import { getMediaType } from './media-type.ts';
import { findNearestRendition } from './nearest-size.ts';

/** Matches files that are not for readers: a static host's configuration, Tentpost's bookkeeping, and git's folder. */
const NOT_SERVED = /^\/(_headers|_redirects|\.tentpost|\.git\/)/i;
/** Matches media and theme files with a content hash in their paths, which can therefore be cached for ever. */
const HASHED_PATH = /^\/(media\/[0-9a-f]{16}\/|theme\/.*\.[0-9a-f]{16}\.)/;

/**
 * Creates the handler that serves the built site. The folder is resolved on each request, because it may be a symbolic
 * link that a deploy switches.
 */
export function createSiteFileHandler(core: Core, folder: string): (request: Request) => Promise<Response> {
  // The base path is where the site lies on its host, such as `/` or `/blog/`.
  const basePath = hrefOf(core.liveSite, '/');
  const basePathWithoutSlash = basePath.slice(0, -1);
  // Servers of the Tent protocol discover the site's profile from this Link header on its pages.
  const tentProfileLink = `<${core.url}tent/profile>; rel="${TENT_PROFILE_REL}"`;

  async function serveFile(request: Request, path: string, status = 200): Promise<Response | undefined> {
    const file = await openInside(folder, path);
    if (!file) return undefined;
    const type = getMediaType(path, core.config.feeds);
    const headers = new Headers({ 'content-type': type, 'x-content-type-options': 'nosniff' });
    headers.set('cache-control', HASHED_PATH.test(path) ? IMMUTABLE_CACHE_CONTROL : 'no-cache');
    if (type.startsWith('text/html')) headers.set('link', tentProfileLink);
    else headers.set('access-control-allow-origin', '*');
    return createFileResponse(request, file, headers, status);
  }

  return async (request) => {
    if (!['GET', 'HEAD'].includes(request.method))
      return new Response(null, { status: 405, headers: { allow: 'GET, HEAD' } });
    const url = new URL(request.url);
    const redirect = (pathname: string, status: number): Response =>
      new Response(null, { status, headers: { location: url.origin + pathname + url.search } });
    if (url.pathname !== basePath && ['/', basePathWithoutSlash].includes(url.pathname)) return redirect(basePath, 302);

    const path = decodePath(url.pathname.slice(basePathWithoutSlash.length)).normalize('NFC');
    // The file system reads `//a` and `/./a` as `/a`, so the path is tested in that form.
    if (url.pathname.startsWith(basePath) && !NOT_SERVED.test(posix.normalize(path))) {
      // For an image with `?w=` or `?h=`, `findNearestRendition` picks the published size that is nearest. It returns
      // any other path unchanged.
      const file = path.endsWith('/')
        ? `${path}index.html`
        : await findNearestRendition(folder, path, url.searchParams);
      // A folder's index page is also served without a trailing slash, not redirected, because that may be its
      // canonical URL.
      const response = (await serveFile(request, file)) ?? (await serveFile(request, `${path}/index.html`));
      if (response) return response;
    }
    return (
      (await serveFile(request, '/404.html', 404)) ??
      new Response('There is nothing at this address.\n', { status: 404 })
    );
  };
}

/**
 * Opens a file in the folder. Returns undefined if it is missing, is not a regular file, or resolves to outside the
 * folder.
 */
async function openInside(folder: string, path: string): Promise<FileHandle | undefined> {
  try {
    const realFolder = await realpath(folder);
    const realFile = await realpath(join(realFolder, path));
    if (!realFile.startsWith(realFolder + sep) || path.split('/').includes('..')) return undefined;
    const file = await open(realFile);
    if ((await file.stat()).isFile()) return file;
    await file.close();
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'].includes(code)) throw error;
  }
  return undefined;
}
