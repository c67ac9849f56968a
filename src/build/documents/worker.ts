import { writeFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { documentsOf } from '../../feeds/documents.ts';
import { unpack } from './parcel.ts';
import type { Order } from './thread.ts';

const { parcel, packsFolder, files } = workerData as Order;
const site = unpack(parcel, packsFolder);
const places = new Map<unknown, number>(site.posts.map((post, index) => [post, index]));

/** Where the first post that the inputs hold stands among all. */
function placeOf(inputs: unknown): number | undefined {
  if (typeof inputs !== 'object' || inputs === null || places.has(inputs)) return places.get(inputs);
  for (const member of Object.values(inputs)) {
    const place = placeOf(member);
    if (place !== undefined) return place;
  }
  return undefined;
}

// Five documents or more hold each post. In this order its text is read once.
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
    // The main thread renders what is left out, and reports the fault.
  }
}
parentPort?.postMessage(written);
