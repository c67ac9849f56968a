// Erases the GPS location from Exif data, in place. Exif uses the TIFF structure: a header, then linked directories
// (IFDs) of tagged fields (TIFF 6.0, section 2).

/** The tag that points to the GPS directory. */
const GPS_DIRECTORY = 0x8825;
/** The tags that point to further directories: SubIFDs and the Exif IFD. */
const SUBDIRECTORIES = [0x014a, 0x8769];
/**
 * The GPS tags that reveal a place: latitude, longitude, altitude, the destination's latitude and longitude, and the
 * name of the area.
 */
const POSITION_TAGS = [2, 4, 6, 20, 22, 28];
/** The size in bytes of one value, indexed by the field's type number. */
const VALUE_SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const RATIONAL = 5;
const BIG_TIFF = 43;

interface Field {
  tag: number;
  type: number;
  valueSize: number;
  /** A view of the value's bytes in the file. */
  value: Buffer;
}

interface Directory {
  fields: Field[];
  /** The offset of the next directory, or 0 if there is none. */
  next: number;
  /** A view of the directory's own bytes: its count and its fields. */
  table: Buffer;
}

/** Empties every GPS directory of a TIFF structure, which may be an Exif block, a TIFF file or a raw camera file. */
export function eraseFromTiff(bytes: Buffer): void {
  // A TIFF structure starts with its byte order: II for little-endian, or MM for big-endian.
  if (!/^(II|MM)/.test(bytes.toString('latin1', 0, 2))) return;
  const tiff = new Tiff(bytes);
  // Iterating a Set also visits the offsets added on the way, but each only once, so a damaged file whose directories
  // form a cycle cannot cause an endless loop.
  const offsets = new Set([tiff.firstOffset]);
  for (const offset of offsets) {
    const { fields, next } = tiff.directoryAt(offset);
    offsets.add(next);
    for (const field of fields) {
      if (field.tag === GPS_DIRECTORY) eraseGps(tiff.directoryAt(tiff.number(field.value)));
      if (SUBDIRECTORIES.includes(field.tag)) for (const child of tiff.numbersIn(field)) offsets.add(child);
    }
  }
}

/**
 * Erases from the Exif chunk of a PNG or WebP file. Both formats specify a bare TIFF structure, but many writers keep
 * the `Exif\0\0` prefix that the data has in a JPEG.
 */
export function eraseFromExif(bytes: Buffer): void {
  eraseFromTiff(bytes.toString('latin1', 0, 4) === 'Exif' ? bytes.subarray(6) : bytes);
}

/** Erases from a TIFF structure whose first directory is the GPS directory, as in Canon's CR3 files. */
export function eraseFromGpsTiff(bytes: Buffer): void {
  const tiff = new Tiff(bytes);
  eraseGps(tiff.directoryAt(tiff.firstOffset));
}

/**
 * Zeroes a GPS directory and its values if it holds a position. Cameras without a GPS fix still write the directory,
 * with only a version or with zeros, and such a directory is left unchanged.
 */
function eraseGps({ fields, table }: Directory): void {
  if (!fields.some((field) => POSITION_TAGS.includes(field.tag) && !isZero(field))) return;
  for (const { value } of fields) value.fill(0);
  table.fill(0);
}

/** Returns true if all of a field's values are zero. A rational such as 0/1 is zero whatever its denominator. */
function isZero({ type, value }: Field): boolean {
  const isDenominator = (at: number): boolean => type === RATIONAL && at % 8 >= 4;
  return value.every((byte, at) => byte === 0 || isDenominator(at));
}

/** Reads a TIFF or BigTIFF structure. Anything outside the buffer reads as zero or empty, instead of throwing. */
class Tiff {
  readonly #bytes: Buffer;
  readonly #littleEndian: boolean;
  /** The size of an offset in bytes: 4 in TIFF, and 8 in BigTIFF. */
  readonly #word: number;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#littleEndian = bytes.toString('latin1', 0, 2) === 'II';
    this.#word = this.#numberAt(2, 2) === BIG_TIFF ? 8 : 4;
  }

  /** The offset of the first directory. */
  get firstOffset(): number {
    return this.#numberAt(this.#word, this.#word);
  }

  directoryAt(offset: number): Directory {
    const countSize = this.#word === 8 ? 8 : 2;
    const fieldSize = 4 + 2 * this.#word;
    const count = offset === 0 ? 0 : this.#numberAt(offset, countSize);
    const end = Math.min(offset + countSize + count * fieldSize, this.#bytes.length);
    const fields: Field[] = [];
    for (let at = offset + countSize; at + fieldSize <= end; at += fieldSize) fields.push(this.#fieldAt(at));
    const next = count === 0 ? 0 : this.#numberAt(end, this.#word);
    return { fields, next, table: this.#bytes.subarray(offset, end) };
  }

  number(bytes: Buffer): number {
    const append = (sum: number, byte: number): number => sum * 256 + byte;
    return this.#littleEndian ? bytes.reduceRight(append, 0) : bytes.reduce(append, 0);
  }

  *numbersIn({ value, valueSize }: Field): Generator<number> {
    for (let at = 0; at < value.length; at += valueSize) yield this.number(value.subarray(at, at + valueSize));
  }

  /** Reads a field: a 2-byte tag, a 2-byte type, a count, and then the value if it fits, or else its offset. */
  #fieldAt(at: number): Field {
    const type = this.#numberAt(at + 2, 2);
    const valueSize = VALUE_SIZES[type] ?? 0;
    const length = valueSize * this.#numberAt(at + 4, this.#word);
    const slot = at + 4 + this.#word;
    const start = length <= this.#word ? slot : this.#numberAt(slot, this.#word);
    const end = start + length <= this.#bytes.length ? start + length : start;
    return { tag: this.#numberAt(at, 2), type, valueSize, value: this.#bytes.subarray(start, end) };
  }

  #numberAt(at: number, size: number): number {
    return this.number(this.#bytes.subarray(at, at + size));
  }
}
