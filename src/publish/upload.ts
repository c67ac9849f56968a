import pLimit from 'p-limit';
import { IMMUTABLE_CACHE_CONTROL } from '../feeds/media-types.ts';
import { toUserError, UserError } from '../model/problem.ts';
import { validateStoragePath } from '../model/storage-path.ts';
import { measureContent } from '../storage/payload.ts';
import type { Storage } from '../storage/storage.ts';
import { type DesiredFile, UPLOAD_RECORD_FILE, UploadRecord } from './upload-record.ts';

/** The order of uploads. A file goes up before the files that link to it, so readers never meet a broken link. */
const STAGES = ['media', 'page', 'feed', 'manifest'] as const;
const REVALIDATE_CACHE_CONTROL = 'public, max-age=0, must-revalidate';
const CONCURRENCY = 8;

export interface SiteUpload {
  /** The path in the store, such as `a/b.html`. */
  path: string;
  /** The path of the local file to upload. */
  file: string;
  type: string;
  /** Whether the path holds a digest of the content, so that browsers may cache the file forever. */
  immutable: boolean;
  /** Whether the file is left out if the store has one at its path that Tentpost did not upload. */
  yieldsToExistingFile?: boolean;
  stage: (typeof STAGES)[number];
}

export interface UploadSiteOptions {
  /** Returns the same result, but writes nothing and reports no progress. */
  dryRun?: boolean;
  /** Called after each upload and each deletion. */
  onProgress?: (done: number, total: number) => void;
}

type HashedUpload = DesiredFile & { upload: SiteUpload };

/**
 * Uploads the files that have changed, and deletes those of earlier deploys that the site no longer has. It can be
 * interrupted at any point: the next run brings the store up to date, even if the site has changed by then.
 */
export async function uploadSite(
  storage: Storage,
  uploads: SiteUpload[],
  { dryRun, onProgress }: UploadSiteOptions = {},
): Promise<{ changed: string[]; removed: string[] }> {
  const siteFiles = await mapConcurrently(uploads, hashUpload);
  // The record is a file in the store that lists what Tentpost uploaded. An upload is "intended" until it is
  // confirmed. Comparing the record with the store's listing settles the uploads that an interrupted run left open.
  const record = await UploadRecord.load(storage);
  const stored = await Array.fromAsync(storage.list());
  await mapConcurrently(stored, (file) => record.resolveIntended(file));
  record.markUnlistedAsIntended(stored);

  const versions = new Map(stored.map(({ path, version }) => [path.join('/'), version]));
  const sitePaths = new Set(uploads.map(({ path }) => path));
  const givesWay = ({ upload, path }: HashedUpload): boolean =>
    upload.yieldsToExistingFile === true && versions.has(upload.path) && !record.owns(path);
  const changed = siteFiles.filter(
    (file) => !givesWay(file) && !record.isCurrent(file, versions.get(file.upload.path)),
  );
  const removed = stored.map(({ path }) => path).filter((path) => record.owns(path) && !sitePaths.has(path.join('/')));
  const result = {
    changed: changed.map(({ upload }) => upload.path).sort(),
    removed: removed.map((path) => path.join('/')).sort(),
  };
  if (dryRun) return result;

  let done = 0;
  const reportProgress = (): void => onProgress?.(++done, changed.length + removed.length);

  // The planned uploads are saved first, so that the next run can recognize them if this one is interrupted.
  for (const file of changed) record.markIntended(file);
  await record.save();
  for (const stage of STAGES) {
    const files = changed.filter(({ upload }) => upload.stage === stage);
    await mapConcurrently(files, async (file) => {
      record.markWritten(file, await storage.write(file.path, { file: file.upload.file }, file.serving));
      reportProgress();
    });
  }
  await mapConcurrently(removed, async (path) => {
    await storage.delete(path);
    record.markDeleted(path);
    reportProgress();
  });
  await record.save();
  return result;
}

async function hashUpload(upload: SiteUpload): Promise<HashedUpload> {
  if (upload.path === UPLOAD_RECORD_FILE) {
    throw new UserError(
      `The site has a file ${UPLOAD_RECORD_FILE}, which is the name of the record of uploads.`,
      'Remove it.',
    );
  }
  const path = validateStoragePath(upload.path.split('/'));
  const { md5 } = await measureContent({ file: upload.file }).catch((error) => Promise.reject(toUserError(error)));
  return {
    upload,
    path,
    md5,
    serving: { type: upload.type, cacheControl: upload.immutable ? IMMUTABLE_CACHE_CONTROL : REVALIDATE_CACHE_CONTROL },
  };
}

/**
 * Maps items with limited concurrency. After a failure it starts no more work, and waits for the running work before it
 * throws, so that no write outlives the call.
 */
async function mapConcurrently<Item, Result>(items: Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  const failures: unknown[] = [];
  await pLimit(CONCURRENCY).map(items, async (item, index) => {
    try {
      if (failures.length === 0) results[index] = await work(item);
    } catch (error) {
      failures.push(error);
    }
  });
  if (failures.length > 0) throw failures[0];
  return results;
}
