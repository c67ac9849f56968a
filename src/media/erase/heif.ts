import { UserError } from '../../model/problem.ts';
import { type IsoBox, parseBoxes, parseMetaBoxes } from './boxes.ts';
import { eraseAcrossPieces } from './eraser.ts';
import { eraseFromTiff } from './exif.ts';

/**
 * Erases the GPS location from the Exif items of an AVIF or HEIC file, in place. Within the `meta` box, `iinf` gives
 * each item's id and type, `iloc` says where its bytes are, and `idat` may hold those bytes (ISO/IEC 14496-12, section
 * 8.11).
 */
export function eraseFromExifItems(file: Buffer): void {
  const meta = parseBoxes(file).find(({ type }) => type === 'meta');
  const boxes = meta ? parseMetaBoxes(meta.body) : [];
  const [iinf, iloc, idat] = ['iinf', 'iloc', 'idat'].map((boxType) => boxes.find(({ type }) => type === boxType));
  if (!iinf || !iloc) return;

  // The entries follow a version, flags and a count, which has 2 bytes in version 0 and 4 bytes in later versions.
  const entries = parseBoxes(iinf.body.subarray(iinf.body[0] === 0 ? 6 : 8));
  const exifIds = entries.map(readExifItemId).filter((id) => id !== undefined);
  if (exifIds.length === 0) return;
  for (const { id, extents } of parseItemLocations(iloc.body, file, idat?.body)) {
    if (!exifIds.includes(id)) continue;
    // An Exif item starts with four bytes that give the offset of its TIFF header.
    eraseAcrossPieces(extents, (exif) => exif.length > 4 && eraseFromTiff(exif.subarray(4 + exif.readUInt32BE(0))));
  }
}

/** Returns the item id of an `infe` (item info entry) box if the item's type is Exif, and otherwise undefined. */
function readExifItemId({ body }: IsoBox): number | undefined {
  const idSize = body[0] === 3 ? 4 : 2;
  return body.toString('latin1', 6 + idSize, 10 + idSize) === 'Exif' ? body.readUIntBE(4, idSize) : undefined;
}

/** Parses the body of an `iloc` box, and yields each item's id with views of the byte ranges (extents) that hold it. */
function* parseItemLocations(
  iloc: Buffer,
  file: Buffer,
  idat: Buffer | undefined,
): Generator<{ id: number; extents: Buffer[] }> {
  let offset = 0;
  const readUint = (size: number): number => {
    if (offset + size > iloc.length) throw createDamagedIndexError();
    offset += size;
    return iloc.subarray(offset - size, offset).reduce((sum, byte) => sum * 256 + byte, 0);
  };
  const version = readUint(4) >>> 24;
  // Four 4-bit numbers give the sizes, in bytes, of the fields that follow.
  const sizes = readUint(2);
  const [offsetSize, lengthSize, baseSize] = [sizes >> 12, (sizes >> 8) & 15, (sizes >> 4) & 15];
  const indexSize = version === 0 ? 0 : sizes & 15;
  const idSize = version < 2 ? 2 : 4;

  for (let items = readUint(idSize); items > 0; items -= 1) {
    const id = readUint(idSize);
    // Construction method 1 means that the offsets refer to the `idat` box instead of the file.
    const inIdat = version > 0 && (readUint(2) & 15) === 1;
    readUint(2); // Skips the data reference index. In an image that browsers show, the item is always in this file.
    const base = readUint(baseSize);
    const container = (inIdat && idat) || file;
    const extents = Array.from({ length: readUint(2) }, () => {
      readUint(indexSize);
      const start = base + readUint(offsetSize);
      return container.subarray(start, start + (readUint(lengthSize) || container.length));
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
