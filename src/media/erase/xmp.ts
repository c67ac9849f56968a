/** EXIF's GPS properties under any prefix, and those of drones and panoramas, such as `drone-dji:GpsLongtitude`. */
const NAME = String.raw`(?!xmlns:)[\w.-]{1,64}:(?:gps\w{0,64}|\w{0,64}(?:latitude|longt?itude)|absolutealtitude)`;
const ATTRIBUTE = new RegExp(String.raw`(?<=\s)${NAME}\s*=\s*(?:"[^"]*"|'[^']*')`, 'gi');
/** In a packet that is cut short, the end tag may be missing. */
const ELEMENT = new RegExp(String.raw`<(${NAME})(?:\s[^<>]*)?(?<!/)>(?:.{0,4096}?</\1\s*>|[\w.,+-]*)`, 'gis');

/** Overwrites the location's properties with spaces, which XML allows wherever they stood. */
export function eraseFromXmp(bytes: Buffer): void {
  const text = bytes.toString('latin1');
  for (const { 0: found, index } of [...text.matchAll(ATTRIBUTE), ...text.matchAll(ELEMENT)]) {
    bytes.fill(' ', index, index + found.length);
  }
}
