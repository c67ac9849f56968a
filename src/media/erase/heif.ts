import { Fault } from '../../model/problem.ts';
import { boxesIn, boxesInMeta, type LoadedBox } from './boxes.ts';
import { eraseJoined } from './edit.ts';
import { eraseFromTiff } from './exif.ts';

/** An AVIF or HEIC file keeps EXIF as an item: `iinf` gives its number, and `iloc` says where its bytes are. */
export function eraseFromExifItems(file: Buffer): void {
  const meta = boxesIn(file).find(({ type }) => type === 'meta');
  const boxes = meta ? boxesInMeta(meta.body) : [];
  const [iinf, iloc, idat] = ['iinf', 'iloc', 'idat'].map((wanted) => boxes.find(({ type }) => type === wanted));
  if (!iinf || !iloc) return;

  const entries = boxesIn(iinf.body.subarray(iinf.body[0] === 0 ? 6 : 8));
  const exifIds = entries.map(exifIdOf).filter((id) => id !== undefined);
  if (exifIds.length === 0) return;
  for (const { id, extents } of itemsIn(iloc.body, file, idat?.body)) {
    if (!exifIds.includes(id)) continue;
    // The item starts with the distance to its TIFF header.
    eraseJoined(extents, (exif) => exif.length > 4 && eraseFromTiff(exif.subarray(4 + exif.readUInt32BE(0))));
  }
}

function exifIdOf({ body }: LoadedBox): number | undefined {
  const idSize = body[0] === 3 ? 4 : 2;
  return body.toString('latin1', 6 + idSize, 10 + idSize) === 'Exif' ? body.readUIntBE(4, idSize) : undefined;
}

function* itemsIn(iloc: Buffer, file: Buffer, idat: Buffer | undefined): Generator<{ id: number; extents: Buffer[] }> {
  let at = 0;
  const next = (size: number): number => {
    if (at + size > iloc.length) throw damaged();
    at += size;
    return iloc.subarray(at - size, at).reduce((sum, byte) => sum * 256 + byte, 0);
  };
  const version = next(4) >>> 24;
  const sizes = next(2);
  const [offsetSize, lengthSize, baseSize] = [sizes >> 12, (sizes >> 8) & 15, (sizes >> 4) & 15];
  const indexSize = version === 0 ? 0 : sizes & 15;
  const idSize = version < 2 ? 2 : 4;

  for (let items = next(idSize); items > 0; items -= 1) {
    const id = next(idSize);
    const inIdat = version > 0 && (next(2) & 15) === 1;
    next(2); // Which file holds the item: always this one, in a picture that browsers show.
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
