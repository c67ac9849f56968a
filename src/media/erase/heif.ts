import { Fault } from '../../model/problem.ts';
import { boxesIn, boxesInMeta, type LoadedBox } from './boxes.ts';
import { eraseJoined } from './edit.ts';
import { eraseFromTiff } from './exif.ts';

/**
 * Erases the GPS location from the Exif items of an AVIF or HEIC file, in place. Within the `meta` box, `iinf` gives
 * each item's id and type, `iloc` says where its bytes are, and `idat` may hold those bytes (ISO/IEC 14496-12, section
 * 8.11).
 */
export function eraseFromExifItems(file: Buffer): void {
  const meta = boxesIn(file).find(({ type }) => type === 'meta');
  const boxes = meta ? boxesInMeta(meta.body) : [];
  const [iinf, iloc, idat] = ['iinf', 'iloc', 'idat'].map((wanted) => boxes.find(({ type }) => type === wanted));
  if (!iinf || !iloc) return;

  // The entries follow a version, flags and a count, which has 2 bytes in version 0 and 4 bytes in later versions.
  const entries = boxesIn(iinf.body.subarray(iinf.body[0] === 0 ? 6 : 8));
  const exifIds = entries.map(exifIdOf).filter((id) => id !== undefined);
  if (exifIds.length === 0) return;
  for (const { id, extents } of itemsIn(iloc.body, file, idat?.body)) {
    if (!exifIds.includes(id)) continue;
    // An Exif item starts with four bytes that give the offset of its TIFF header.
    eraseJoined(extents, (exif) => exif.length > 4 && eraseFromTiff(exif.subarray(4 + exif.readUInt32BE(0))));
  }
}

/** Returns the item id of an `infe` (item info entry) box if the item's type is Exif, and otherwise undefined. */
function exifIdOf({ body }: LoadedBox): number | undefined {
  const idSize = body[0] === 3 ? 4 : 2;
  return body.toString('latin1', 6 + idSize, 10 + idSize) === 'Exif' ? body.readUIntBE(4, idSize) : undefined;
}

/** Parses the body of an `iloc` box, and yields each item's id with views of the byte ranges (extents) that hold it. */
function* itemsIn(iloc: Buffer, file: Buffer, idat: Buffer | undefined): Generator<{ id: number; extents: Buffer[] }> {
  let at = 0;
  const next = (size: number): number => {
    if (at + size > iloc.length) throw damaged();
    at += size;
    return iloc.subarray(at - size, at).reduce((sum, byte) => sum * 256 + byte, 0);
  };
  const version = next(4) >>> 24;
  // Four 4-bit numbers give the sizes, in bytes, of the fields that follow.
  const sizes = next(2);
  const [offsetSize, lengthSize, baseSize] = [sizes >> 12, (sizes >> 8) & 15, (sizes >> 4) & 15];
  const indexSize = version === 0 ? 0 : sizes & 15;
  const idSize = version < 2 ? 2 : 4;

  for (let items = next(idSize); items > 0; items -= 1) {
    const id = next(idSize);
    // Construction method 1 means that the offsets refer to the `idat` box instead of the file.
    const inIdat = version > 0 && (next(2) & 15) === 1;
    next(2); // Skips the data reference index. In an image that browsers show, the item is always in this file.
    const base = next(baseSize);
    const store = (inIdat && idat) || file;
    const extents = Array.from({ length: next(2) }, () => {
      next(indexSize);
      const start = base + next(offsetSize);
      return store.subarray(start, start + (next(lengthSize) || store.length));
    });
    yield { id, extents };
  }
}

function damaged(): Fault {
  return new Fault(
    'The index of this picture is damaged, so the location that it may hold cannot be removed.',
    'Copy or export the picture again.',
  );
}
