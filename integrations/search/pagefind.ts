import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { CustomRecord } from 'pagefind';
import { digestOf } from '../../src/index.ts';

type IndexFiles = [name: string, base64: string][];

/** Matches the files of Pagefind's own user interface and highlighter, which the search page does not use. */
const UNUSED = /^pagefind-.*(ui|highlight)\./;

/** Returns the files of the search index. They are cached, so Pagefind runs only if the records have changed. */
export async function indexFilesOf(records: CustomRecord[], cacheDir: string): Promise<IndexFiles> {
  const wanted = digestOf(JSON.stringify(records));
  // The checksum covers the records and the files, so it detects both a stale cache and a damaged one.
  const sealOf = (files: unknown): string => digestOf(wanted + JSON.stringify(files));
  const cacheFile = join(cacheDir, 'index.json');
  const kept = await readFile(cacheFile, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  if (kept && kept.seal === sealOf(kept.files)) return kept.files;

  const files = records.length > 0 ? await runPagefind(records) : [];
  await writeFile(cacheFile, JSON.stringify({ seal: sealOf(files), files }));
  return files;
}

async function runPagefind(records: CustomRecord[]): Promise<IndexFiles> {
  const pagefind = await import('pagefind');
  try {
    const { index } = succeeded(await pagefind.createIndex());
    if (!index) throw new Error('It made no index.');
    for (const record of records) succeeded(await index.addCustomRecord(record));
    const { files } = succeeded(await index.getFiles());
    return files
      .filter(({ path }) => !UNUSED.test(path))
      .sort((a, b) => (a.path < b.path ? -1 : 1))
      .map(({ path, content }) => [path.replaceAll('\\', '/'), Buffer.from(content).toString('base64')]);
  } catch (caught) {
    const reason = caught instanceof Error ? caught.message : String(caught);
    throw new Error(
      `Pagefind could not run. It is an optional dependency, so install without --omit=optional. ${reason}`,
    );
  } finally {
    await pagefind.close();
  }
}

/** Returns a Pagefind response, or throws its errors, which Pagefind's API returns instead of throwing. */
function succeeded<Answer extends { errors: string[] }>(answer: Answer): Answer {
  if (answer.errors.length > 0) throw new Error(answer.errors.join(' '));
  return answer;
}
