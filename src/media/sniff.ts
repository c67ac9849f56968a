/**
 * A file format, as detected from a file's first bytes. `raf` is Fujifilm's raw format. `movie` is any ISO base media
 * file other than AVIF and HEIC: MP4, MOV, M4A, 3GP or CR3.
 */
export type MediaFormat = 'jpeg' | 'png' | 'gif' | 'webp' | 'avif' | 'heic' | 'svg' | 'tiff' | 'raf' | 'psd' | 'movie';

/** The number of bytes that `sniffFormat` needs: enough for the comments and doctype that editors put before `<svg`. */
export const SNIFF_LENGTH = 65_536;

/** Every signature lies within this many bytes of the start. */
const MAX_SIGNATURE_LENGTH = 16;
/** An ISO base media file starts with an `ftyp` box (record): a 4-byte size, the letters `ftyp`, and then brands. */
const FTYP_TYPE_OFFSET = 4;
const FTYP_BRANDS_OFFSET = 8;
const MAX_FTYP_LENGTH = 256;
/** Matches the brands of AVIF's still images and sequences. */
const AVIF_BRAND = /avi[fs]/;
/** Matches the brands of HEIC's still images and sequences, and the generic HEIF brands `mif1` and `msf1`. */
const HEIC_BRAND = /hei[cxms]|hev[cxms]|m[is]f1/;
/** Matches text that starts with markup and has an `<svg>` tag, with or without a namespace prefix. */
const SVG_DOCUMENT = /^\s*(?=<).*?<([\w.-]+:)?svg[\s>/]/s;
/** The encodings that a byte order mark, written here in hex, stands for. */
const ENCODING_BY_BYTE_ORDER_MARK: Record<string, string> = { fffe: 'utf-16le', feff: 'utf-16be' };

/** The first bytes of each format, as patterns for Latin-1 text, which has one character per byte. */
const SIGNATURES: [MediaFormat, RegExp][] = [
  ['jpeg', /^\xff\xd8\xff/],
  ['png', /^\x89PNG\r\n/],
  ['gif', /^GIF8[79]a/],
  ['webp', /^RIFF.{4}WEBP/s],
  // This pattern covers TIFF, BigTIFF, and the variants in the raw files of Olympus and Panasonic.
  ['tiff', /^(II[*+U]\0|MM\0[*+]|IIR[OS]|MMOR)/],
  ['raf', /^FUJIFILMCCD-RAW/],
  ['psd', /^8BPS\0/],
  // QuickTime files may start without `ftyp`.
  ['movie', /^.{4}(moov|mdat)|^\0.{3}(wide|free|skip|pnot)/s],
];

/** Detects a file's format from its first bytes. Returns undefined for an unknown format. */
export function sniffFormat(bytes: Buffer): MediaFormat | undefined {
  const start = bytes.toString('latin1', 0, MAX_SIGNATURE_LENGTH);
  if (start.startsWith('ftyp', FTYP_TYPE_OFFSET)) return sniffFormatByBrand(bytes);
  const match = SIGNATURES.find(([, signature]) => signature.test(start));
  if (match) return match[0];
  return SVG_DOCUMENT.test(decodeXml(bytes.subarray(0, SNIFF_LENGTH))) ? 'svg' : undefined;
}

/** Tells AVIF, HEIC and movies apart by the brands (four-character codes) in the `ftyp` box that starts the file. */
function sniffFormatByBrand(bytes: Buffer): MediaFormat {
  const boxEnd = Math.min(bytes.readUInt32BE(0), MAX_FTYP_LENGTH);
  const brands: string[] = bytes.toString('latin1', FTYP_BRANDS_OFFSET, boxEnd).match(/.{4}/gs) ?? [];
  if (brands.some((brand) => AVIF_BRAND.test(brand))) return 'avif';
  return brands.some((brand) => HEIC_BRAND.test(brand)) ? 'heic' : 'movie';
}

/** Decodes XML as UTF-16 if it starts with that encoding's byte order mark, and otherwise as UTF-8. */
export function decodeXml(bytes: Buffer): string {
  const byteOrderMark = bytes.toString('hex', 0, 2);
  const encoding = ENCODING_BY_BYTE_ORDER_MARK[byteOrderMark] ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}
