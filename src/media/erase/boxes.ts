// Reads and edits boxes, the nested records that make up MP4, MOV, AVIF and HEIC files. A box starts with its size and
// a four-character type (ISO/IEC 14496-12, section 4.2).

/** The type and byte offsets of a box. */
export interface BoxRange {
  type: string;
  start: number;
  /** The offset at which the header ends and the body starts. */
  bodyStart: number;
  end: number;
}

/** A box in memory. `whole` and `body` are views of the original buffer, so writing to them edits that buffer. */
export interface IsoBox {
  type: string;
  whole: Buffer;
  body: Buffer;
}

/** A header is a 4-byte size followed by the 4-byte type. */
const BOX_HEADER_LENGTH = 8;
/** The offset of the type within a box. */
export const BOX_TYPE_OFFSET = 4;
/** The length of the version and flags with which the body of some boxes starts. */
export const VERSION_AND_FLAGS_LENGTH = 4;
/** The length of a header that has a 64-bit size. */
export const MAX_BOX_HEADER_LENGTH = 16;

/**
 * Parses the header of the box at offset `start`, in a container that ends at offset `limit`. A truncated box ends at
 * `limit` too. Returns undefined if the header is incomplete or invalid.
 */
export function parseBoxHeader(header: Buffer, start: number, limit: number): BoxRange | undefined {
  if (header.length < BOX_HEADER_LENGTH) return undefined;
  const sizeField = header.readUInt32BE(0);
  // A size of 1 means that a 64-bit size follows the type. A size of 0 means that the box runs to the end.
  const has64BitSize = sizeField === 1;
  const headerLength = has64BitSize ? MAX_BOX_HEADER_LENGTH : BOX_HEADER_LENGTH;
  if (header.length < headerLength) return undefined;
  let size = sizeField;
  if (has64BitSize) size = Number(header.readBigUInt64BE(BOX_HEADER_LENGTH));
  else if (sizeField === 0) size = limit - start;
  if (size < headerLength) return undefined;
  const type = header.toString('latin1', BOX_TYPE_OFFSET, BOX_HEADER_LENGTH);
  return { type, start, bodyStart: start + headerLength, end: Math.min(start + size, limit) };
}

/** Returns the consecutive boxes in `bytes`, without descending into them. */
export function parseBoxes(bytes: Buffer): IsoBox[] {
  const boxes: IsoBox[] = [];
  let box = parseBoxHeader(bytes, 0, bytes.length);
  while (box) {
    boxes.push({
      type: box.type,
      whole: bytes.subarray(box.start, box.end),
      body: bytes.subarray(box.bodyStart, box.end),
    });
    box = parseBoxHeader(bytes.subarray(box.end), box.end, bytes.length);
  }
  return boxes;
}

/** Returns the children of a `meta` box. In ISO files they follow a version and flags, but not in QuickTime files. */
export function parseMetaBoxes(body: Buffer): IsoBox[] {
  const hasVersionAndFlags = body.toString('hex', 0, VERSION_AND_FLAGS_LENGTH) === '00000000';
  return parseBoxes(hasVersionAndFlags ? body.subarray(VERSION_AND_FLAGS_LENGTH) : body);
}

/** Turns a box into a `free` box (padding) of the same size, and zeroes its body. */
export function convertToFreeBox({ whole, body }: IsoBox): void {
  whole.write('free', BOX_TYPE_OFFSET, 'latin1');
  body.fill(0);
}

/**
 * Removes children from a box that allows no padding inside it. The box shrinks, and a `free` box after it fills the
 * gap, so that nothing else in the file moves.
 */
export function removeChildBoxes(box: IsoBox, shouldRemove: (child: IsoBox) => boolean): void {
  const children = parseBoxes(box.body);
  if (!children.some(shouldRemove)) return;
  const kept = Buffer.concat(children.filter((child) => !shouldRemove(child)).map(({ whole }) => whole));
  const shrunk = createBox(box.type, kept);
  const padding = createBox('free', Buffer.alloc(box.whole.length - shrunk.length - BOX_HEADER_LENGTH));
  Buffer.concat([shrunk, padding]).copy(box.whole);
}

function createBox(type: string, body: Buffer): Buffer {
  // The letters "size" only reserve the four bytes that the next line overwrites.
  const header = Buffer.from(`size${type}`, 'latin1');
  header.writeUInt32BE(BOX_HEADER_LENGTH + body.length);
  return Buffer.concat([header, body]);
}
