import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodePath } from '../../model/paths.ts';
import { requireSuccess } from './failure.ts';
import { guardedFetch } from './guarded-fetch.ts';

/** The configured site, and nothing else. */
export interface LiveSite {
  /** Ends in a slash. */
  url: string;
  /** Undefined only if the site says that there is no such file. Anything else that goes wrong is thrown. */
  read(url: string): Promise<string | undefined>;
  close(): Promise<void>;
}

/** The manifest of a very large site. */
const MOST_BYTES = 64 * 1_048_576;

/**
 * With a folder, the companion serves the site itself, and reads it there. A site that `mayBeElsewhere` is read at its
 * address for as long as that folder does not exist.
 */
export function liveSite(siteUrl: string, folder?: string, mayBeElsewhere = false): LiveSite {
  // The owner chose this address, so it may well be a private one.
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
