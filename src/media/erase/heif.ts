import { UserError } from '../../model/problem.ts';
import { type IsoBox, parseBoxes, parseMetaBoxes, VERSION_AND_FLAGS_LENGTH } from './boxes.ts';
import { eraseAcrossPieces } from './eraser.ts';
import { eraseFromTiff } from './exif.ts';

// AVIF and HEIC files are made of boxes, which are nested records with a four-character type. The pieces of content,
// such as an image or its Exif data, are called items.

/** An Exif item starts with a number of this size, which says how many bytes after it the TIFF header starts. */
const TIFF_OFFSET_SIZE = 4;
const ITEM_PROTECTION_INDEX_SIZE = 2;
const ITEM_TYPE_SIZE = 4;
/** The construction method of an item whose offsets refer to the `idat` box instead of the file. */
const IDAT_CONSTRUCTION_METHOD = 1;
const LOW_FOUR_BITS = 0xf;

/**
 * Erases the GPS location from the Exif items of an AVIF or HEIC file, in place. Within the `meta` box, `iinf` gives
 * each item's id and type, `iloc` says where its bytes are, and `idat` may hold those bytes (ISO/IEC 14496-12, section
 * 8.11).
 */
export function eraseFromExifItems(file: Buffer): void {
  const meta = parseBoxes(file).find(({ type }) => type === 'meta');
  for (const { extents } of meta ? findItems(file, meta, ['Exif']) : []) eraseAcrossPieces(extents, eraseFromExifItem);
}

/**
 * Zeroes the Exif and XMP items that a `meta` box of `file` lists, in place. Each is given a type that means nothing, so
 * that decoders skip it.
 */
export function eraseMetadataItems(file: Buffer, meta: IsoBox): void {
  for (const { typeBytes, extents } of findItems(file, meta, ['Exif', 'mime'])) {
    typeBytes.write('skip', 'latin1');
    for (const extent of extents) extent.fill(0);
  }
}

/** Returns the items of the given types, each with views of the bytes that hold its type and its content. */
function findItems(file: Buffer, meta: IsoBox, types: string[]): { typeBytes: Buffer; extents: Buffer[] }[] {
  const boxes = parseMetaBoxes(meta.body);
  const [iinf, iloc, idat] = ['iinf', 'iloc', 'idat'].map((boxType) => boxes.find(({ type }) => type === boxType));
  if (!iinf || !iloc) return [];

  // The entries follow a version, flags and a count, which has 2 bytes in version 0 and 4 bytes in later versions.
  const [version] = iinf.body;
  const countSize = version === 0 ? 2 : 4;
  const entries = parseBoxes(iinf.body.subarray(VERSION_AND_FLAGS_LENGTH + countSize));
  const typeBytesById = new Map(entries.flatMap((entry) => readItemEntry(entry, types)));
  if (typeBytesById.size === 0) return [];
  return [...parseItemLocations(iloc.body, file, idat?.body)].flatMap(({ id, extents }) => {
    const typeBytes = typeBytesById.get(id);
    return typeBytes ? [{ typeBytes, extents }] : [];
  });
}

function eraseFromExifItem(item: Buffer): void {
  if (item.length > TIFF_OFFSET_SIZE) eraseFromTiff(item.subarray(TIFF_OFFSET_SIZE + item.readUInt32BE(0)));
}

/** Returns the id and the type in an `infe` (item info entry) box, or nothing unless the type is one of `types`. */
function readItemEntry({ body }: IsoBox, types: string[]): [id: number, typeBytes: Buffer][] {
  // The body holds a version and flags, the id (4 bytes in version 3, else 2), a protection index, and the type.
  const [version] = body;
  const idSize = version === 3 ? 4 : 2;
  const typeOffset = VERSION_AND_FLAGS_LENGTH + idSize + ITEM_PROTECTION_INDEX_SIZE;
  const typeBytes = body.subarray(typeOffset, typeOffset + ITEM_TYPE_SIZE);
  if (!types.includes(typeBytes.toString('latin1'))) return [];
  return [[body.readUIntBE(VERSION_AND_FLAGS_LENGTH, idSize), typeBytes]];
}

/** Parses the body of an `iloc` box, and yields each item's id with views of the byte ranges (extents) that hold it. */
function* parseItemLocations(
  iloc: Buffer,
  file: Buffer,
  idat: Buffer | undefined,
): Generator<{ id: number; extents: Buffer[] }> {
  let offset = 0;
  /** Reads the next `size` bytes as a big-endian unsigned integer. */
  const readUint = (size: number): number => {
    if (offset + size > iloc.length) throw createDamagedIndexError();
    offset += size;
    return iloc.subarray(offset - size, offset).reduce((sum, byte) => sum * 256 + byte, 0);
  };
  const version = readUint(1);
  readUint(3); // Skips the flags.
  // Four 4-bit numbers give the sizes, in bytes, of the fields that follow.
  const sizes = readUint(2);
  const offsetSize = sizes >> 12;
  const lengthSize = (sizes >> 8) & LOW_FOUR_BITS;
  const baseOffsetSize = (sizes >> 4) & LOW_FOUR_BITS;
  const indexSize = version === 0 ? 0 : sizes & LOW_FOUR_BITS;
  const idSize = version < 2 ? 2 : 4;

  // The number of items is a field of the same size as an id.
  for (let remaining = readUint(idSize); remaining > 0; remaining -= 1) {
    const id = readUint(idSize);
    const inIdat = version > 0 && (readUint(2) & LOW_FOUR_BITS) === IDAT_CONSTRUCTION_METHOD;
    readUint(2); // Skips the data reference index. In an image that browsers show, the item is always in this file.
    const baseOffset = readUint(baseOffsetSize);
    const container = (inIdat && idat) || file;
    const extentCount = readUint(2);
    const extents = Array.from({ length: extentCount }, () => {
      readUint(indexSize); // Skips the extent's index.
      const start = baseOffset + readUint(offsetSize);
      // A length of 0 means the rest of the container.
      const length = readUint(lengthSize) || container.length;
      return container.subarray(start, start + length);
    });
    yield { id, extents };
  }
}

function createDamagedIndexError(): UserError {
  return new UserError(
    'The index of this picture is damaged, so the location that it may hold cannot be removed.',
    'Copy or export the picture again.',
  );
}
