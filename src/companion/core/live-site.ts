import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodePath } from '../../model/paths.ts';
import { requireSuccess } from './failure.ts';
import { guardedFetch } from './guarded-fetch.ts';

/** Reads files of the published site. It refuses any URL outside the site. */
export interface LiveSite {
  /** The site's URL, ending in a slash. */
  url: string;
  /** Returns a file's text, or undefined if the site says that the file does not exist. Any other failure throws. */
  read(url: string): Promise<string | undefined>;
  close(): Promise<void>;
}

/** This limit is enough for the manifest of a very large site. */
const MOST_BYTES = 64 * 1_048_576;

/**
 * Creates a reader for the published site. Given a `folder`, which the companion itself serves, it reads from disk, and
 * otherwise over HTTP. With `isFolderOptional`, it uses HTTP for as long as the folder does not exist.
 */
export function liveSite(siteUrl: string, folder?: string, mayBeElsewhere = false): LiveSite {
  // The owner configured this address, so it is trusted even if it is private.
  const { fetch, close } = guardedFetch({ allowPrivateNetwork: true, timeoutMs: 30_000 });

  async function read(written: string): Promise<string | undefined> {
    const url = URL.parse(written)?.href ?? '';
    const path = decodePath(url.slice(siteUrl.length));
    if (!url.startsWith(siteUrl) || path.split(/[/\\]/).includes('..'))
      throw new Error(`${written} is not on ${siteUrl}.`);
    if (folder && (!mayBeElsewhere || existsSync(folder))) {
      return readFile(join(folder, path), 'utf8').catch((error) =>
        error.code === 'ENOENT' ? undefined : Promise.reject(error),
      );
    }
    const response = await fetch(url, {
      headers: { 'cache-control': 'no-cache' },
      mostBytes: MOST_BYTES,
      redirect: 'manual',
    });
    if (response.status === 404 || response.status === 410) return undefined;
    await requireSuccess(response);
    return response.text();
  }
  return { url: siteUrl, read, close };
}
