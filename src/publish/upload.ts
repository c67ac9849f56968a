import pLimit from 'p-limit';
import { IMMUTABLE } from '../feeds/media-types.ts';
import { asFault, Fault } from '../model/problem.ts';
import { cleanPath } from '../model/storage-path.ts';
import { measure } from '../storage/content.ts';
import type { Storage } from '../storage/storage.ts';
import { RECORD_FILE, UploadRecord, type Wanted } from './upload-record.ts';

/** The order of uploads. A file goes up before the files that link to it, so readers never meet a broken link. */
const STAGES = ['media', 'page', 'feed', 'manifest'] as const;
const REVALIDATE = 'public, max-age=0, must-revalidate';
const AT_ONCE = 8;

export interface Upload {
  /** The path in the store, such as `a/b.html`. */
  path: string;
  /** The path of the local file to upload. */
  file: string;
  type: string;
  /** Whether the path holds a digest of the content, so that browsers may cache the file forever. */
  immutable: boolean;
  stage: (typeof STAGES)[number];
}

export interface UploadOptions {
  /** Returns the same result, but writes nothing and reports no progress. */
  dryRun?: boolean;
  /** Called after each upload and each deletion. */
  onProgress?: (done: number, total: number) => void;
}

type Measured = Wanted & { upload: Upload };

/**
 * Uploads the files that have changed, and deletes those of earlier deploys that the site no longer has. It can be
 * interrupted at any point: the next run brings the store up to date, even if the site has changed by then.
 */
export async function uploadSite(
  storage: Storage,
  uploads: Upload[],
  { dryRun, onProgress }: UploadOptions = {},
): Promise<{ changed: string[]; removed: string[] }> {
  const site = await inParallel(uploads, measured);
  const record = await UploadRecord.load(storage);
  const stored = await Array.fromAsync(storage.list());
  await inParallel(stored, (file) => record.settle(file));
  record.doubtAllBut(stored);

  const versions = new Map(stored.map(({ path, version }) => [path.join('/'), version]));
  const kept = new Set(uploads.map(({ path }) => path));
  const changed = site.filter((file) => !record.isCurrent(file, versions.get(file.upload.path)));
  const removed = stored.map(({ path }) => path).filter((path) => record.owns(path) && !kept.has(path.join('/')));
  const result = {
    changed: changed.map(({ upload }) => upload.path).sort(),
    removed: removed.map((path) => path.join('/')).sort(),
  };
  if (dryRun) return result;

  let done = 0;
  const advance = (): void => onProgress?.(++done, changed.length + removed.length);

  // The planned uploads are saved first, so that the next run can recognize them if this one is interrupted.
  for (const file of changed) record.intend(file);
  await record.save();
  for (const stage of STAGES) {
    const files = changed.filter(({ upload }) => upload.stage === stage);
    await inParallel(files, async (file) => {
      record.wrote(file, await storage.write(file.path, { file: file.upload.file }, file.serving));
      advance();
    });
  }
  await inParallel(removed, async (path) => {
    await storage.delete(path);
    record.deleted(path);
    advance();
  });
  await record.save();
  return result;
}

async function measured(upload: Upload): Promise<Measured> {
  if (upload.path === RECORD_FILE) {
    throw new Fault(`The site has a file ${RECORD_FILE}, which is the name of the record of uploads.`, 'Remove it.');
  }
  const path = cleanPath(upload.path.split('/'));
  const { md5 } = await measure({ file: upload.file }).catch((caught) => Promise.reject(asFault(caught)));
  return { upload, path, md5, serving: { type: upload.type, cacheControl: upload.immutable ? IMMUTABLE : REVALIDATE } };
}

/**
 * Maps items with limited concurrency. After a failure it starts no more work, and waits for the running work before it
 * throws, so that no write outlives the call.
 */
async function inParallel<Item, Result>(items: Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  const failures: unknown[] = [];
  await pLimit(AT_ONCE).map(items, async (item, index) => {
    try {
      if (failures.length === 0) results[index] = await work(item);
    } catch (caught) {
      failures.push(caught);
    }
  });
  if (failures.length > 0) throw failures[0];
  return results;
}
