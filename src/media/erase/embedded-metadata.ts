import { BOX_TYPE_OFFSET, parseBoxes } from './boxes.ts';
import { eraseAcrossPieces, findOffsets } from './eraser.ts';
import { eraseFromTiff } from './exif.ts';
import { eraseFromBoxes } from './movie.ts';
import { eraseFromXmp } from './xmp.ts';

// Exif and XMP are the two standard forms of a photo's metadata. Exif is binary, in the structure of a TIFF file, and
// XMP is XML. A JPEG keeps each in an APP1 segment: a 2-byte marker, a 2-byte length, and data that starts with a
// signature.

const APP1_MARKER = 0xffe1;
const APP1_HEADER_LENGTH = 4;
const APP1_LENGTH_FIELD_SIZE = 2;
/** The `Exif\0` signature and one byte of padding come before the TIFF structure. */
const EXIF_HEADER_LENGTH = 6;
/** The start of Photoshop's image resource 1058 (0x0422), which holds Exif data, up to the end of its empty name. */
const PHOTOSHOP_EXIF_SIGNATURE = '8BIM\x04\x22\0\0';
/** The signature is followed by a 4-byte length. */
const PHOTOSHOP_EXIF_HEADER_LENGTH = PHOTOSHOP_EXIF_SIGNATURE.length + 4;
/** An MP4 starts with a small record of type `ftyp`. If the size is this or more, the letters are a coincidence. */
const FTYP_SIZE_LIMIT = 256;
const EXTENDED_XMP_SIGNATURE = 'http://ns.adobe.com/xmp/extension/\0';
/**
 * The signature is followed by a 32-byte digest, then the total length and this piece's offset in 4 bytes each (XMP
 * Specification, part 3).
 */
const EXTENDED_XMP_HEADER_LENGTH = EXTENDED_XMP_SIGNATURE.length + 32 + 4 + 4;

/**
 * Erases the GPS location, in place, from every Exif block, XMP packet and embedded video in `bytes`. These are found
 * by their signatures, wherever they lie, because each camera maker has its own way to embed a preview, a depth map or
 * a video in a photo, and each of those may repeat the location.
 */
export function eraseFromEmbeddedMetadata(bytes: Buffer): void {
  for (const offset of findOffsets(bytes, 'Exif\0')) eraseFromTiff(sliceExifBlock(bytes, offset));
  for (const offset of findOffsets(bytes, PHOTOSHOP_EXIF_SIGNATURE)) {
    eraseFromTiff(bytes.subarray(offset + PHOTOSHOP_EXIF_HEADER_LENGTH));
  }
  for (const packet of findXmpPackets(bytes)) eraseFromXmp(packet);
  eraseAcrossPieces(findExtendedXmpPieces(bytes), eraseFromXmp);
  for (const offset of findOffsets(bytes, 'ftyp')) {
    // The record starts with its size, just before its type.
    const boxStart = offset - BOX_TYPE_OFFSET;
    const startsMovie = boxStart >= 0 && bytes.readUInt32BE(boxStart) < FTYP_SIZE_LIMIT;
    if (startsMovie) eraseFromBoxes(parseBoxes(bytes.subarray(boxStart)));
  }
}

/** Returns true if the signature at `offset` is the first data of a JPEG's APP1 segment. */
function startsApp1Data(bytes: Buffer, offset: number): boolean {
  return offset >= APP1_HEADER_LENGTH && bytes.readUInt16BE(offset - APP1_HEADER_LENGTH) === APP1_MARKER;
}

/** Returns the end of the APP1 segment whose data starts at `offset`. A segment's length includes its length field. */
function readApp1End(bytes: Buffer, offset: number): number {
  const lengthOffset = offset - APP1_LENGTH_FIELD_SIZE;
  return lengthOffset + bytes.readUInt16BE(lengthOffset);
}

/**
 * Returns the TIFF structure after an Exif signature. In a JPEG, the result ends with its APP1 segment, so that a wrong
 * offset in the Exif data cannot lead into the image data.
 */
function sliceExifBlock(bytes: Buffer, offset: number): Buffer {
  const end = startsApp1Data(bytes, offset) ? readApp1End(bytes, offset) : bytes.length;
  return bytes.subarray(offset + EXIF_HEADER_LENGTH, end);
}

/** Yields the `<rdf:RDF>` element of each XMP packet, except for extended XMP, which has to be joined first. */
function* findXmpPackets(bytes: Buffer): Generator<Buffer> {
  const pieces = findExtendedXmpPieces(bytes);
  let end = 0;
  for (const start of findOffsets(bytes, '<rdf:RDF')) {
    if (start < end || pieces.some((piece) => contains(piece, bytes.byteOffset + start))) continue;
    end = bytes.indexOf('</rdf:RDF', start);
    if (end < 0) end = bytes.length;
    yield bytes.subarray(start, end);
  }
}

function contains(view: Buffer, byteOffset: number): boolean {
  return byteOffset >= view.byteOffset && byteOffset < view.byteOffset + view.length;
}

/**
 * Returns the pieces of a JPEG's extended XMP. XMP that is too large for one segment continues in further segments, and
 * may be split in the middle of a property.
 */
function findExtendedXmpPieces(bytes: Buffer): Buffer[] {
  const starts = findOffsets(bytes, EXTENDED_XMP_SIGNATURE).filter((offset) => startsApp1Data(bytes, offset));
  return [...starts].map((offset) => bytes.subarray(offset + EXTENDED_XMP_HEADER_LENGTH, readApp1End(bytes, offset)));
}
