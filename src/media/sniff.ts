/**
 * A file format, as detected from a file's first bytes. `raf` is Fujifilm's raw format. `movie` is any ISO base media
 * file other than AVIF and HEIC: MP4, MOV, M4A, 3GP or CR3.
 */
export type Format = 'jpeg' | 'png' | 'gif' | 'webp' | 'avif' | 'heic' | 'svg' | 'tiff' | 'raf' | 'psd' | 'movie';

/** The number of bytes that `sniffFormat` needs: enough for the comments and doctype that editors put before `<svg`. */
export const SNIFF_LENGTH = 65_536;

const SIGNATURES: [Format, RegExp][] = [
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
export function formatOf(bytes: Buffer): Format | undefined {
  const start = bytes.toString('latin1', 0, 16);
  if (start.startsWith('ftyp', 4)) return formatByBrand(bytes);
  const known = SIGNATURES.find(([, signature]) => signature.test(start));
  if (known) return known[0];
  return /^\s*(?=<).*?<([\w.-]+:)?svg[\s>/]/s.test(xmlText(bytes.subarray(0, SNIFF_LENGTH))) ? 'svg' : undefined;
}

/** Tells AVIF, HEIC and movies apart by the brands (four-character codes) in the `ftyp` box that starts the file. */
function formatByBrand(bytes: Buffer): Format {
  const brands: string[] = bytes.toString('latin1', 8, Math.min(bytes.readUInt32BE(0), 256)).match(/.{4}/gs) ?? [];
  if (brands.some((brand) => /avi[fs]/.test(brand))) return 'avif';
  return brands.some((brand) => /hei[cxms]|hev[cxms]|m[is]f1/.test(brand)) ? 'heic' : 'movie';
}

/** Decodes XML as UTF-16 if it starts with that encoding's byte order mark, and otherwise as UTF-8. */
export function xmlText(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}
