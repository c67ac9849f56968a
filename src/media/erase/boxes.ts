// Reads and edits boxes, the nested records that make up MP4, MOV, AVIF and HEIC files. A box starts with its size and
// a four-character type (ISO/IEC 14496-12, section 4.2).

/** The type and byte offsets of a box. */
export interface Box {
  type: string;
  start: number;
  /** The offset at which the header ends and the body starts. */
  body: number;
  end: number;
}

/** A box in memory. `whole` and `body` are views of the original buffer, so writing to them edits that buffer. */
export interface LoadedBox {
  type: string;
  whole: Buffer;
  body: Buffer;
}

const HEADER = 8;
/** The length of a header that has a 64-bit size. */
export const LONGEST_BOX_HEADER = 16;

/**
 * Parses the header of the box at offset `start`, in a container that ends at offset `limit`. A truncated box ends at
 * `limit` too. Returns undefined if the header is incomplete or invalid.
 */
export function boxAt(header: Buffer, start: number, limit: number): Box | undefined {
  if (header.length < HEADER) return undefined;
  const stated = header.readUInt32BE(0);
  // A size of 1 means that a 64-bit size follows the type. A size of 0 means that the box runs to the end.
  const headerLength = stated === 1 ? LONGEST_BOX_HEADER : HEADER;
  if (header.length < headerLength) return undefined;
  const size = stated === 1 ? Number(header.readBigUInt64BE(8)) : stated || limit - start;
  if (size < headerLength) return undefined;
  const type = header.toString('latin1', 4, 8);
  return { type, start, body: start + headerLength, end: Math.min(start + size, limit) };
}

/** Returns the consecutive boxes in `bytes`, without descending into them. */
export function boxesIn(bytes: Buffer): LoadedBox[] {
  const boxes: LoadedBox[] = [];
  for (let box = boxAt(bytes, 0, bytes.length); box; box = boxAt(bytes.subarray(box.end), box.end, bytes.length)) {
    boxes.push({ type: box.type, whole: bytes.subarray(box.start, box.end), body: bytes.subarray(box.body, box.end) });
  }
  return boxes;
}

/** Returns the children of a `meta` box. In ISO files they follow a version and flags, but not in QuickTime files. */
export function boxesInMeta(body: Buffer): LoadedBox[] {
  return boxesIn(body.toString('hex', 0, 4) === '00000000' ? body.subarray(4) : body);
}

/** Turns a box into a `free` box (padding) of the same size, and zeroes its body. */
export function freeBox({ whole, body }: LoadedBox): void {
  whole.write('free', 4, 'latin1');
  body.fill(0);
}

/**
 * Removes children from a box that allows no padding inside it. The box shrinks, and a `free` box after it fills the
 * gap, so that nothing else in the file moves.
 */
export function dropChildren(box: LoadedBox, isUnwanted: (child: LoadedBox) => boolean): void {
  const children = boxesIn(box.body);
  if (!children.some(isUnwanted)) return;
  const kept = Buffer.concat(children.filter((child) => !isUnwanted(child)).map(({ whole }) => whole));
  const shrunk = newBox(box.type, kept);
  const padding = newBox('free', Buffer.alloc(box.whole.length - shrunk.length - HEADER));
  Buffer.concat([shrunk, padding]).copy(box.whole);
}

function newBox(type: string, body: Buffer): Buffer {
  // The letters "size" only reserve the four bytes that the next line overwrites.
  const header = Buffer.from(`size${type}`, 'latin1');
  header.writeUInt32BE(HEADER + body.length);
  return Buffer.concat([header, body]);
}
