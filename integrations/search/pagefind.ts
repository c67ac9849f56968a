import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { CustomRecord } from 'pagefind';
import { digestOf } from '../../src/index.ts';

type IndexFiles = [name: string, base64: string][];

/** Matches the files of Pagefind's own user interface and highlighter, which the search page does not use. */
const UNUSED_FILES = /^pagefind-.*(ui|highlight)\./;

/** Returns the files of the search index. They are cached, so Pagefind runs only if the records have changed. */
export async function buildIndexFiles(records: CustomRecord[], cacheDir: string): Promise<IndexFiles> {
  const recordsDigest = digestOf(JSON.stringify(records));
  // The checksum covers the records and the files, so it detects both a stale cache and a damaged one.
  const computeChecksum = (files: unknown): string => digestOf(recordsDigest + JSON.stringify(files));
  const cacheFile = join(cacheDir, 'index.json');
  const cached = await readFile(cacheFile, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  if (cached && cached.checksum === computeChecksum(cached.files)) return cached.files;

  const files = records.length > 0 ? await runPagefind(records) : [];
  await writeFile(cacheFile, JSON.stringify({ checksum: computeChecksum(files), files }));
  return files;
}

async function runPagefind(records: CustomRecord[]): Promise<IndexFiles> {
  const pagefind = await import('pagefind');
  try {
    const { index } = throwOnErrors(await pagefind.createIndex());
    if (!index) throw new Error('It made no index.');
    for (const record of records) throwOnErrors(await index.addCustomRecord(record));
    const { files } = throwOnErrors(await index.getFiles());
    return files
      .filter(({ path }) => !UNUSED_FILES.test(path))
      .sort((a, b) => (a.path < b.path ? -1 : 1))
      .map(({ path, content }) => [path.replaceAll('\\', '/'), Buffer.from(content).toString('base64')]);
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new Error(
      `Pagefind could not run. It is an optional dependency, so install without --omit=optional. ${reason}`,
    );
  } finally {
    await pagefind.close();
  }
}

/** Returns a Pagefind response, or throws its errors, which Pagefind's API returns instead of throwing. */
function throwOnErrors<PagefindResponse extends { errors: string[] }>(response: PagefindResponse): PagefindResponse {
  if (response.errors.length > 0) throw new Error(response.errors.join(' '));
  return response;
}
