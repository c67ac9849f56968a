// Erases the GPS location from Exif data, in place. Exif uses the TIFF structure: a header, then linked directories
// (IFDs) of tagged fields (TIFF 6.0, section 2).

/** The tag that points to the GPS directory. */
const GPS_IFD_TAG = 0x8825;
/** The tags that point to further directories: SubIFDs and the Exif IFD. */
const SUB_IFD_TAGS = [0x014a, 0x8769];
/**
 * The GPS tags that reveal a place: latitude, longitude, altitude, the destination's latitude and longitude, and the
 * name of the area.
 */
const POSITION_TAGS = [2, 4, 6, 20, 22, 28];
/** The size in bytes of one value, indexed by the field's type number. */
const VALUE_SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const RATIONAL_TYPE = 5;
/** A rational is a 4-byte numerator followed by a 4-byte denominator. */
const RATIONAL_SIZE = 8;
/** BigTIFF is the variant of TIFF that has 64-bit offsets. */
const BIG_TIFF_VERSION = 43;
/** The size in bytes of TIFF's 16-bit numbers: the byte order mark, the version, and a field's tag and type. */
const SHORT_SIZE = 2;
const TAG_AND_TYPE_SIZE = 2 * SHORT_SIZE;
const JPEG_EXIF_PREFIX = 'Exif\0\0';

interface TiffField {
  tag: number;
  type: number;
  valueSize: number;
  /** A view of the value's bytes in the file. */
  value: Buffer;
}

interface TiffDirectory {
  fields: TiffField[];
  /** The offset of the next directory, or 0 if there is none. */
  nextOffset: number;
  /** A view of the directory's own bytes: its count and its fields. */
  table: Buffer;
}

/** Empties every GPS directory of a TIFF structure, which may be an Exif block, a TIFF file or a raw camera file. */
export function eraseFromTiff(bytes: Buffer): void {
  // A TIFF structure starts with its byte order: II for little-endian, or MM for big-endian.
  if (!/^(II|MM)/.test(bytes.toString('latin1', 0, SHORT_SIZE))) return;
  const tiff = new TiffReader(bytes);
  // Iterating a Set also visits the offsets added on the way, but each only once, so a damaged file whose directories
  // form a cycle cannot cause an endless loop.
  const offsets = new Set([tiff.firstOffset]);
  for (const offset of offsets) {
    const { fields, nextOffset } = tiff.readDirectory(offset);
    offsets.add(nextOffset);
    for (const field of fields) {
      if (field.tag === GPS_IFD_TAG) eraseGps(tiff.readDirectory(tiff.decodeNumber(field.value)));
      if (SUB_IFD_TAGS.includes(field.tag)) for (const child of tiff.decodeNumbers(field)) offsets.add(child);
    }
  }
}

/**
 * Erases from the Exif chunk of a PNG or WebP file. Both formats specify a bare TIFF structure, but many writers keep
 * the `Exif\0\0` prefix that the data has in a JPEG.
 */
export function eraseFromExif(bytes: Buffer): void {
  const hasPrefix = bytes.toString('latin1', 0, 'Exif'.length) === 'Exif';
  eraseFromTiff(hasPrefix ? bytes.subarray(JPEG_EXIF_PREFIX.length) : bytes);
}

/** Erases from a TIFF structure whose first directory is the GPS directory, as in Canon's CR3 files. */
export function eraseFromGpsTiff(bytes: Buffer): void {
  const tiff = new TiffReader(bytes);
  eraseGps(tiff.readDirectory(tiff.firstOffset));
}

/**
 * Zeroes a GPS directory and its values if it holds a position. Cameras without a GPS fix still write the directory,
 * with only a version or with zeros, and such a directory is left unchanged.
 */
function eraseGps({ fields, table }: TiffDirectory): void {
  if (!fields.some((field) => POSITION_TAGS.includes(field.tag) && !isZero(field))) return;
  for (const { value } of fields) value.fill(0);
  table.fill(0);
}

/** Returns true if all of a field's values are zero. A rational such as 0/1 is zero whatever its denominator. */
function isZero({ type, value }: TiffField): boolean {
  const isDenominator = (position: number): boolean =>
    type === RATIONAL_TYPE && position % RATIONAL_SIZE >= RATIONAL_SIZE / 2;
  return value.every((byte, position) => byte === 0 || isDenominator(position));
}

/** Reads a TIFF or BigTIFF structure. Anything outside the buffer reads as zero or empty, instead of throwing. */
class TiffReader {
  readonly #bytes: Buffer;
  readonly #littleEndian: boolean;
  readonly #isBigTiff: boolean;
  /** The size of an offset in bytes: 4 in TIFF, and 8 in BigTIFF. */
  readonly #offsetSize: number;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#littleEndian = bytes.toString('latin1', 0, SHORT_SIZE) === 'II';
    // The version follows the byte order mark.
    this.#isBigTiff = this.#readNumber(SHORT_SIZE, SHORT_SIZE) === BIG_TIFF_VERSION;
    this.#offsetSize = this.#isBigTiff ? 8 : 4;
  }

  /** The offset of the first directory. The header gives it at byte 4 in TIFF and at byte 8 in BigTIFF. */
  get firstOffset(): number {
    return this.#readNumber(this.#offsetSize, this.#offsetSize);
  }

  /** Reads a directory: the number of fields, the fields, and the next directory's offset. Offset 0 means none. */
  readDirectory(offset: number): TiffDirectory {
    const countSize = this.#isBigTiff ? 8 : SHORT_SIZE;
    // After its tag and type, a field has a count and a value, each as large as an offset.
    const fieldSize = TAG_AND_TYPE_SIZE + 2 * this.#offsetSize;
    const count = offset === 0 ? 0 : this.#readNumber(offset, countSize);
    const end = Math.min(offset + countSize + count * fieldSize, this.#bytes.length);
    const fields: TiffField[] = [];
    for (let position = offset + countSize; position + fieldSize <= end; position += fieldSize)
      fields.push(this.#readField(position));
    const nextOffset = count === 0 ? 0 : this.#readNumber(end, this.#offsetSize);
    return { fields, nextOffset, table: this.#bytes.subarray(offset, end) };
  }

  /** Decodes an unsigned integer of any length, in the file's byte order. */
  decodeNumber(bytes: Buffer): number {
    const append = (sum: number, byte: number): number => sum * 256 + byte;
    return this.#littleEndian ? bytes.reduceRight(append, 0) : bytes.reduce(append, 0);
  }

  *decodeNumbers({ value, valueSize }: TiffField): Generator<number> {
    for (let position = 0; position < value.length; position += valueSize)
      yield this.decodeNumber(value.subarray(position, position + valueSize));
  }

  /** Reads a field: a 2-byte tag, a 2-byte type, a count, and then the value if it fits, or else its offset. */
  #readField(position: number): TiffField {
    const type = this.#readNumber(position + SHORT_SIZE, SHORT_SIZE);
    const valueSize = VALUE_SIZES[type] ?? 0;
    const countPosition = position + TAG_AND_TYPE_SIZE;
    const length = valueSize * this.#readNumber(countPosition, this.#offsetSize);
    const valuePosition = countPosition + this.#offsetSize;
    const start = length <= this.#offsetSize ? valuePosition : this.#readNumber(valuePosition, this.#offsetSize);
    // A value that would run past the end of the buffer is treated as empty.
    const end = start + length <= this.#bytes.length ? start + length : start;
    return { tag: this.#readNumber(position, SHORT_SIZE), type, valueSize, value: this.#bytes.subarray(start, end) };
  }

  #readNumber(position: number, size: number): number {
    return this.decodeNumber(this.#bytes.subarray(position, position + size));
  }
}
