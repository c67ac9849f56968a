import { boxesIn } from './boxes.ts';
import { eraseJoined, offsetsOf } from './edit.ts';
import { eraseFromTiff } from './exif.ts';
import { eraseFromBoxes } from './movie.ts';
import { eraseFromXmp } from './xmp.ts';

const EXTENDED_XMP = 'http://ns.adobe.com/xmp/extension/\0';
/** After the signature: a digest, the whole length and this piece's offset. */
const EXTENDED_XMP_HEADER = EXTENDED_XMP.length + 40;

/**
 * Finds metadata by its signature, wherever it lies. Each maker has its own way to tuck a preview, a depth map or a
 * video into a photo, and each of those may repeat the location.
 */
export function eraseFromBlocks(bytes: Buffer): void {
  for (const at of offsetsOf(bytes, 'Exif\0')) eraseFromTiff(exifAt(bytes, at));
  // Photoshop's resource 1058, which has no name and then a length.
  for (const at of offsetsOf(bytes, '8BIM\x04\x22\0\0')) eraseFromTiff(bytes.subarray(at + 12));
  for (const packet of xmpPackets(bytes)) eraseFromXmp(packet);
  eraseJoined(extendedXmp(bytes), eraseFromXmp);
  for (const at of offsetsOf(bytes, 'ftyp')) {
    const startsMovie = at >= 4 && bytes.readUInt32BE(at - 4) < 256;
    if (startsMovie) eraseFromBoxes(boxesIn(bytes.subarray(at - 4)));
  }
}

/** Ends with its JPEG segment, so that a wrong offset cannot lead into the picture. */
function exifAt(bytes: Buffer, at: number): Buffer {
  const inSegment = at >= 4 && bytes.readUInt16BE(at - 4) === 0xffe1;
  return bytes.subarray(at + 6, inSegment ? at - 2 + bytes.readUInt16BE(at - 2) : undefined);
}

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

/** XMP that outgrows a JPEG segment goes on in further ones, and may be cut in the middle of a property. */
function extendedXmp(bytes: Buffer): Buffer[] {
  const starts = offsetsOf(bytes, EXTENDED_XMP).filter((at) => at >= 4 && bytes.readUInt16BE(at - 4) === 0xffe1);
  return [...starts].map((at) => bytes.subarray(at + EXTENDED_XMP_HEADER, at - 2 + bytes.readUInt16BE(at - 2)));
}
