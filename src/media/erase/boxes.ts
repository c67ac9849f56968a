/** A box of an ISO media file (MP4, MOV, AVIF, HEIC), by its offsets. */
export interface Box {
  type: string;
  start: number;
  /** Where the header ends. */
  body: number;
  end: number;
}

/** A box within a buffer, as views of it. */
export interface LoadedBox {
  type: string;
  whole: Buffer;
  body: Buffer;
}

const HEADER = 8;
/** With a size of 64 bits. */
export const LONGEST_BOX_HEADER = 16;

/** The box with this header, in a container that ends at `limit`. One that is cut short ends there too. */
export function boxAt(header: Buffer, start: number, limit: number): Box | undefined {
  if (header.length < HEADER) return undefined;
  const stated = header.readUInt32BE(0);
  const headerLength = stated === 1 ? LONGEST_BOX_HEADER : HEADER;
  if (header.length < headerLength) return undefined;
  const size = stated === 1 ? Number(header.readBigUInt64BE(8)) : stated || limit - start;
  if (size < headerLength) return undefined;
  const type = header.toString('latin1', 4, 8);
  return { type, start, body: start + headerLength, end: Math.min(start + size, limit) };
}

export function boxesIn(bytes: Buffer): LoadedBox[] {
  const boxes: LoadedBox[] = [];
  for (let box = boxAt(bytes, 0, bytes.length); box; box = boxAt(bytes.subarray(box.end), box.end, bytes.length)) {
    boxes.push({ type: box.type, whole: bytes.subarray(box.start, box.end), body: bytes.subarray(box.body, box.end) });
  }
  return boxes;
}

/** ISO's `meta` starts with a version and flags, and QuickTime's does not. */
export function boxesInMeta(body: Buffer): LoadedBox[] {
  return boxesIn(body.toString('hex', 0, 4) === '00000000' ? body.subarray(4) : body);
}

/** Turns a box into padding. */
export function freeBox({ whole, body }: LoadedBox): void {
  whole.write('free', 4, 'latin1');
  body.fill(0);
}

/** For a box that allows no padding inside: it shrinks, and the padding follows it. */
export function dropChildren(box: LoadedBox, isUnwanted: (child: LoadedBox) => boolean): void {
  const children = boxesIn(box.body);
  if (!children.some(isUnwanted)) return;
  const kept = Buffer.concat(children.filter((child) => !isUnwanted(child)).map(({ whole }) => whole));
  const shrunk = newBox(box.type, kept);
  const padding = newBox('free', Buffer.alloc(box.whole.length - shrunk.length - HEADER));
  Buffer.concat([shrunk, padding]).copy(box.whole);
}

function newBox(type: string, body: Buffer): Buffer {
  const header = Buffer.from(`size${type}`, 'latin1');
  header.writeUInt32BE(HEADER + body.length);
  return Buffer.concat([header, body]);
}
