import { writeFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { documentsOf } from '../../feeds/documents.ts';
import { unpack } from './parcel.ts';
import type { Order } from './thread.ts';

// The worker thread that `createDocumentWriter` starts. It writes the requested documents (feeds and JSON objects) to
// disk, and posts back the set of site paths that it wrote.

const { parcel, packsFolder, files } = workerData as Order;
const site = unpack(parcel, packsFolder);
const places = new Map<unknown, number>(site.posts.map((post, index) => [post, index]));

/** Searches a document's inputs for the first post that they contain, and returns its index in `site.posts`. */
function placeOf(inputs: unknown): number | undefined {
  if (typeof inputs !== 'object' || inputs === null || places.has(inputs)) return places.get(inputs);
  for (const member of Object.values(inputs)) {
    const place = placeOf(member);
    if (place !== undefined) return place;
  }
  return undefined;
}

// Each post appears in five or more documents. Sorting by post renders those documents one after another, so the post's
// text is read from the cache only once.
const documents = documentsOf(site)
  .map((document) => ({ ...document, place: placeOf(document.inputs) ?? 0 }))
  .sort((a, b) => a.place - b.place);

const written = new Set<string>();
for (const { path, render } of documents) {
  const file = files.get(path);
  try {
    if (file) writeFileSync(file, render());
    if (file) written.add(path);
  } catch {
    // The main thread renders every document that is missing from `written`, and reports the error then.
  }
}
parentPort?.postMessage(written);
