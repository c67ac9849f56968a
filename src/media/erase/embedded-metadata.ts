import { parseBoxes } from './boxes.ts';
import { eraseAcrossPieces, findOffsets } from './eraser.ts';
import { eraseFromTiff } from './exif.ts';
import { eraseFromBoxes } from './movie.ts';
import { eraseFromXmp } from './xmp.ts';

const EXTENDED_XMP_SIGNATURE = 'http://ns.adobe.com/xmp/extension/\0';
/**
 * The signature is followed by a 32-byte digest, the total length and this piece's offset (XMP Specification, part 3).
 */
const EXTENDED_XMP_HEADER_LENGTH = EXTENDED_XMP_SIGNATURE.length + 40;

/**
 * Erases the GPS location, in place, from every Exif block, XMP packet and embedded video in `bytes`. These are found
 * by their signatures, wherever they lie, because each camera maker has its own way to embed a preview, a depth map or
 * a video in a photo, and each of those may repeat the location.
 */
export function eraseFromEmbeddedMetadata(bytes: Buffer): void {
  for (const offset of findOffsets(bytes, 'Exif\0')) eraseFromTiff(sliceExifBlock(bytes, offset));
  // Photoshop's image resource 1058 (0x0422) holds Exif data, after an empty name and a 4-byte length.
  for (const offset of findOffsets(bytes, '8BIM\x04\x22\0\0')) eraseFromTiff(bytes.subarray(offset + 12));
  for (const packet of findXmpPackets(bytes)) eraseFromXmp(packet);
  eraseAcrossPieces(findExtendedXmpPieces(bytes), eraseFromXmp);
  for (const offset of findOffsets(bytes, 'ftyp')) {
    // An MP4 starts with a small `ftyp` box, whose size is in the four bytes before the box's type.
    const startsMovie = offset >= 4 && bytes.readUInt32BE(offset - 4) < 256;
    if (startsMovie) eraseFromBoxes(parseBoxes(bytes.subarray(offset - 4)));
  }
}

/**
 * Returns the TIFF structure after an Exif signature. In a JPEG, the result ends with its APP1 segment (marker 0xFFE1),
 * so that a wrong offset in the Exif data cannot lead into the image data.
 */
function sliceExifBlock(bytes: Buffer, offset: number): Buffer {
  const inSegment = offset >= 4 && bytes.readUInt16BE(offset - 4) === 0xffe1;
  return bytes.subarray(offset + 6, inSegment ? offset - 2 + bytes.readUInt16BE(offset - 2) : undefined);
}

/** Yields the RDF part of each XMP packet, except for extended XMP, which has to be joined first. */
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
  const starts = findOffsets(bytes, EXTENDED_XMP_SIGNATURE).filter(
    (offset) => offset >= 4 && bytes.readUInt16BE(offset - 4) === 0xffe1,
  );
  return [...starts].map((offset) =>
    bytes.subarray(offset + EXTENDED_XMP_HEADER_LENGTH, offset - 2 + bytes.readUInt16BE(offset - 2)),
  );
}
