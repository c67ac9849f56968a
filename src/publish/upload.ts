import pLimit from 'p-limit';
import { IMMUTABLE } from '../feeds/media-types.ts';
import { asFault, Fault } from '../model/problem.ts';
import { cleanPath } from '../model/storage-path.ts';
import { measure } from '../storage/content.ts';
import type { Storage } from '../storage/storage.ts';
import { RECORD_FILE, UploadRecord, type Wanted } from './upload-record.ts';

/** What is linked to goes up before what links to it. */
const STAGES = ['media', 'page', 'feed', 'manifest'] as const;
const REVALIDATE = 'public, max-age=0, must-revalidate';
const AT_ONCE = 8;

export interface Upload {
  /** In the store: 'a/b.html'. */
  path: string;
  /** On this machine. */
  file: string;
  type: string;
  immutable: boolean;
  stage: (typeof STAGES)[number];
}

export interface UploadOptions {
  /** Gives the same result, but writes nothing and reports no progress. */
  dryRun?: boolean;
  /** Counts uploads and deletions. */
  onProgress?: (done: number, total: number) => void;
}

type Measured = Wanted & { upload: Upload };

/** Makes the store hold the site. It can be stopped at any point: the next run, with any site, puts all right. */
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

/** After a failure it starts nothing more, and waits for what is under way, so that no write outlives the call. */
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
