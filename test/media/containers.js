import { crc32 } from 'node:zlib';

// Builders for the parts of media files that sharp cannot write. Strings are encoded as one byte for each character.

export function concatBytes(...parts) {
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
  const body = concatBytes(...parts);
  return concatBytes(jpeg.subarray(0, 2), [0xff, marker], u16(body.length + 2), body, jpeg.subarray(2));
}

/** Inserts a chunk into a PNG, after the 33 bytes of its signature and IHDR chunk. */
export function withChunk(png, type, ...parts) {
  const body = concatBytes(type, ...parts);
  return concatBytes(png.subarray(0, 33), u32(body.length - 4), body, u32(crc32(body)), png.subarray(33));
}

/** Builds a box of an MP4 or QuickTime file: its length, its type and its content. */
export function buildBox(type, ...parts) {
  const body = concatBytes(...parts);
  return concatBytes(u32(body.length + 8), type, body);
}

/** Builds an MP4 whose `moov` box contains these boxes. */
export function buildMovie(...boxes) {
  const header = buildBox('mvhd', Buffer.alloc(12), u32(1000), Buffer.alloc(84));
  return concatBytes(
    buildBox('ftyp', 'mp42', u32(0), 'isommp42'),
    buildBox('mdat', 'the frames'),
    buildBox('moov', header, ...boxes),
  );
}

export function buildHandlerBox(type) {
  return buildBox('hdlr', Buffer.alloc(8), type, Buffer.alloc(13));
}

export function buildTextBox(text) {
  return buildBox('data', u32(1), u32(0), text);
}

/** Builds a `meta` box as an iPhone writes it. */
export function buildAppleMetadata(values) {
  const keys = Object.keys(values).map((key) => buildBox('mdta', `com.apple.quicktime.${key}`));
  const items = Object.values(values).map((value, index) => buildBox(u32(index + 1), buildTextBox(value)));
  return buildBox(
    'meta',
    buildHandlerBox('mdta'),
    buildBox('keys', u32(0), u32(keys.length), ...keys),
    buildBox('ilst', ...items),
  );
}

export function buildTrack(sampleFormat) {
  return buildBox(
    'trak',
    buildBox('mdia', buildBox('minf', buildBox('stbl', buildBox('stsd', u32(0), u32(1), sampleFormat)))),
  );
}

/** Builds an XMP packet with these properties, plus `dc:source="Kept"`, which erasing a location must not remove. */
export function buildXmp(attributes, elements = '') {
  const namespaces = 'xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/"';
  return `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" ${namespaces} dc:source="Kept" ${attributes}>${elements}</rdf:Description>
</rdf:RDF></x:xmpmeta>`;
}
