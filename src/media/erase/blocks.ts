import { boxesIn } from './boxes.ts';
import { eraseJoined, offsetsOf } from './edit.ts';
import { eraseFromTiff } from './exif.ts';
import { eraseFromBoxes } from './movie.ts';
import { eraseFromXmp } from './xmp.ts';

const EXTENDED_XMP = 'http://ns.adobe.com/xmp/extension/\0';
/**
 * The signature is followed by a 32-byte digest, the total length and this piece's offset (XMP Specification, part 3).
 */
const EXTENDED_XMP_HEADER = EXTENDED_XMP.length + 40;

/**
 * Erases the GPS location, in place, from every Exif block, XMP packet and embedded video in `bytes`. These are found
 * by their signatures, wherever they lie, because each camera maker has its own way to embed a preview, a depth map or
 * a video in a photo, and each of those may repeat the location.
 */
export function eraseFromBlocks(bytes: Buffer): void {
  for (const at of offsetsOf(bytes, 'Exif\0')) eraseFromTiff(exifAt(bytes, at));
  // Photoshop's image resource 1058 (0x0422) holds Exif data, after an empty name and a 4-byte length.
  for (const at of offsetsOf(bytes, '8BIM\x04\x22\0\0')) eraseFromTiff(bytes.subarray(at + 12));
  for (const packet of xmpPackets(bytes)) eraseFromXmp(packet);
  eraseJoined(extendedXmp(bytes), eraseFromXmp);
  for (const at of offsetsOf(bytes, 'ftyp')) {
    // An MP4 starts with a small `ftyp` box, whose size is in the four bytes before the box's type.
    const startsMovie = at >= 4 && bytes.readUInt32BE(at - 4) < 256;
    if (startsMovie) eraseFromBoxes(boxesIn(bytes.subarray(at - 4)));
  }
}

/**
 * Returns the TIFF structure after an Exif signature. In a JPEG, the result ends with its APP1 segment (marker 0xFFE1),
 * so that a wrong offset in the Exif data cannot lead into the image data.
 */
function exifAt(bytes: Buffer, at: number): Buffer {
  const inSegment = at >= 4 && bytes.readUInt16BE(at - 4) === 0xffe1;
  return bytes.subarray(at + 6, inSegment ? at - 2 + bytes.readUInt16BE(at - 2) : undefined);
}

/** Yields the RDF part of each XMP packet, except for extended XMP, which has to be joined first. */
function* xmpPackets(bytes: Buffer): Generator<Buffer> {
  const pieces = extendedXmp(bytes);
  let end = 0;
  for (const start of offsetsOf(bytes, '<rdf:RDF')) {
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
function extendedXmp(bytes: Buffer): Buffer[] {
  const starts = offsetsOf(bytes, EXTENDED_XMP).filter((at) => at >= 4 && bytes.readUInt16BE(at - 4) === 0xffe1);
  return [...starts].map((at) => bytes.subarray(at + EXTENDED_XMP_HEADER, at - 2 + bytes.readUInt16BE(at - 2)));
}
