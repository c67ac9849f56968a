import { crc32 } from 'node:zlib';

// Builders for the parts of media files that sharp cannot write. Strings are encoded as one byte for each character.

export function bytes(...parts) {
  return Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
}

/** Encodes a big-endian 16-bit integer. */
export function u16(number) {
  return Buffer.from([number >> 8, number]);
}

/** Encodes a big-endian 32-bit integer. */
export function u32(number) {
  return Buffer.from([number >>> 24, number >> 16, number >> 8, number]);
}

/** Inserts a segment into a JPEG, after its two-byte start marker. */
export function withSegment(jpeg, marker, ...parts) {
  const body = bytes(...parts);
  return bytes(jpeg.subarray(0, 2), [0xff, marker], u16(body.length + 2), body, jpeg.subarray(2));
}

/** Inserts a chunk into a PNG, after the 33 bytes of its signature and IHDR chunk. */
export function withChunk(png, type, ...parts) {
  const body = bytes(type, ...parts);
  return bytes(png.subarray(0, 33), u32(body.length - 4), body, u32(crc32(body)), png.subarray(33));
}

/** Builds a box of an MP4 or QuickTime file: its length, its type and its content. */
export function box(type, ...parts) {
  const body = bytes(...parts);
  return bytes(u32(body.length + 8), type, body);
}

/** Builds an MP4 whose `moov` box contains these boxes. */
export function movie(...boxes) {
  const header = box('mvhd', Buffer.alloc(12), u32(1000), Buffer.alloc(84));
  return bytes(box('ftyp', 'mp42', u32(0), 'isommp42'), box('mdat', 'the frames'), box('moov', header, ...boxes));
}

export function handler(type) {
  return box('hdlr', Buffer.alloc(8), type, Buffer.alloc(13));
}

export function textData(text) {
  return box('data', u32(1), u32(0), text);
}

/** Builds a `meta` box as an iPhone writes it. */
export function appleKeys(values) {
  const keys = Object.keys(values).map((key) => box('mdta', `com.apple.quicktime.${key}`));
  const items = Object.values(values).map((value, index) => box(u32(index + 1), textData(value)));
  return box('meta', handler('mdta'), box('keys', u32(0), u32(keys.length), ...keys), box('ilst', ...items));
}

export function trackOf(sampleFormat) {
  return box('trak', box('mdia', box('minf', box('stbl', box('stsd', u32(0), u32(1), sampleFormat)))));
}

/** Builds an XMP packet with these properties, plus `dc:source="Kept"`, which erasing a location must not remove. */
export function xmp(attributes, elements = '') {
  const spaces = 'xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/"';
  return `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" ${spaces} dc:source="Kept" ${attributes}>${elements}</rdf:Description>
</rdf:RDF></x:xmpmeta>`;
}
