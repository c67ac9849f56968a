import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodePath } from '../../model/paths.ts';
import { createGuardedFetch } from './guarded-fetch.ts';
import { requireSuccess } from './job-failure.ts';

/** Reads files of the published site. It refuses any URL outside the site. */
export interface LiveSite {
  /** The site's URL, ending in a slash. */
  url: string;
  /** Returns a file's text, or undefined if the site says that the file does not exist. Any other failure throws. */
  read(url: string): Promise<string | undefined>;
  close(): Promise<void>;
}

/** This limit is enough for the manifest (the index of posts) of a very large site. */
const MAX_FILE_BYTES = 64 * 1_048_576;

/**
 * Creates a reader for the published site. Given a `folder`, which the companion itself serves, it reads from disk, and
 * otherwise over HTTP. With `isFolderOptional`, it uses HTTP for as long as the folder does not exist.
 */
export function createLiveSite(siteUrl: string, folder?: string, isFolderOptional = false): LiveSite {
  // The owner configured this address, so it is trusted even if it is private.
  const { fetch, close } = createGuardedFetch({ allowPrivateNetwork: true, timeoutMs: 30_000 });

  async function read(requestedUrl: string): Promise<string | undefined> {
    const url = URL.parse(requestedUrl)?.href ?? '';
    const path = decodePath(url.slice(siteUrl.length));
    const hasParentSegment = path.split(/[/\\]/).includes('..');
    if (!url.startsWith(siteUrl) || hasParentSegment) throw new Error(`${requestedUrl} is not on ${siteUrl}.`);
    if (folder && (!isFolderOptional || existsSync(folder))) {
      return readFile(join(folder, path), 'utf8').catch((error) =>
        error.code === 'ENOENT' ? undefined : Promise.reject(error),
      );
    }
    const response = await fetch(url, {
      headers: { 'cache-control': 'no-cache' },
      maxBytes: MAX_FILE_BYTES,
      redirect: 'manual',
    });
    if (response.status === 404 || response.status === 410) return undefined;
    await requireSuccess(response);
    return response.text();
  }
  return { url: siteUrl, read, close };
}
