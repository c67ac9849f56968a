import { writeFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { listFeedDocuments } from '../../feeds/documents.ts';
import { unpackSite } from './packed-site.ts';
import type { DocumentWorkerData } from './thread.ts';

// The worker thread that `createDocumentWriter` starts. It writes the requested documents (feeds and JSON objects) to
// disk, and posts back the set of site paths that it wrote.

const { packedSite, packsFolder, files } = workerData as DocumentWorkerData;
const site = unpackSite(packedSite, packsFolder);
const postIndexes = new Map<unknown, number>(site.posts.map((post, index) => [post, index]));

/**
 * Searches a document's inputs (the nested data that it is rendered from) for the first post, and returns that post's
 * index in `site.posts`.
 */
function findFirstPostIndex(inputs: unknown): number | undefined {
  if (typeof inputs !== 'object' || inputs === null) return undefined;
  if (postIndexes.has(inputs)) return postIndexes.get(inputs);
  for (const member of Object.values(inputs)) {
    const index = findFirstPostIndex(member);
    if (index !== undefined) return index;
  }
  return undefined;
}

// Each post appears in five or more documents. Sorting by post renders those documents one after another, so the post's
// text is read from the cache only once.
const documents = listFeedDocuments(site)
  .map((document) => ({ ...document, postIndex: findFirstPostIndex(document.inputs) ?? 0 }))
  .sort((a, b) => a.postIndex - b.postIndex);

const written = new Set<string>();
for (const { path, render } of documents) {
  const file = files.get(path);
  if (!file) continue;
  try {
    writeFileSync(file, render());
    written.add(path);
  } catch {
    // The main thread renders every document that is missing from `written`, and reports the error then.
  }
}
parentPort?.postMessage(written);
