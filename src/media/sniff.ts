/** What a file's first bytes say that it is. A `movie` is any other ISO media file: MP4, MOV, M4A, 3GP, CR3. */
export type Format = 'jpeg' | 'png' | 'gif' | 'webp' | 'avif' | 'heic' | 'svg' | 'tiff' | 'raf' | 'psd' | 'movie';

/** Enough for the comments and the doctype that an editor puts before `<svg`. */
export const SNIFF_LENGTH = 65_536;

const SIGNATURES: [Format, RegExp][] = [
  ['jpeg', /^\xff\xd8\xff/],
  ['png', /^\x89PNG\r\n/],
  ['gif', /^GIF8[79]a/],
  ['webp', /^RIFF.{4}WEBP/s],
  // Beside TIFF and BigTIFF, the variants in the raw files of Olympus and Panasonic.
  ['tiff', /^(II[*+U]\0|MM\0[*+]|IIR[OS]|MMOR)/],
  ['raf', /^FUJIFILMCCD-RAW/],
  ['psd', /^8BPS\0/],
  // QuickTime files may start without `ftyp`.
  ['movie', /^.{4}(moov|mdat)|^\0.{3}(wide|free|skip|pnot)/s],
];

export function formatOf(bytes: Buffer): Format | undefined {
  const start = bytes.toString('latin1', 0, 16);
  if (start.startsWith('ftyp', 4)) return formatByBrand(bytes);
  const known = SIGNATURES.find(([, signature]) => signature.test(start));
  if (known) return known[0];
  return /^\s*(?=<).*?<([\w.-]+:)?svg[\s>/]/s.test(xmlText(bytes.subarray(0, SNIFF_LENGTH))) ? 'svg' : undefined;
}

function formatByBrand(bytes: Buffer): Format {
  const brands: string[] = bytes.toString('latin1', 8, Math.min(bytes.readUInt32BE(0), 256)).match(/.{4}/gs) ?? [];
  if (brands.some((brand) => /avi[fs]/.test(brand))) return 'avif';
  return brands.some((brand) => /hei[cxms]|hev[cxms]|m[is]f1/.test(brand)) ? 'heic' : 'movie';
}

export function xmlText(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}
