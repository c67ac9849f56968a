/**
 * Matches the names of Exif's GPS properties under any namespace prefix, and those that drones and panorama tools
 * write, such as `drone-dji:GpsLongtitude` (sic).
 */
const NAME = String.raw`(?!xmlns:)[\w.-]{1,64}:(?:gps\w{0,64}|\w{0,64}(?:latitude|longt?itude)|absolutealtitude)`;
const ATTRIBUTE = new RegExp(String.raw`(?<=\s)${NAME}\s*=\s*(?:"[^"]*"|'[^']*')`, 'gi');
/** Matches a GPS property written as an element. The end tag is optional, because a packet may be truncated. */
const ELEMENT = new RegExp(String.raw`<(${NAME})(?:\s[^<>]*)?(?<!/)>(?:.{0,4096}?</\1\s*>|[\w.,+-]*)`, 'gis');

/**
 * Erases the GPS location from XMP, the XML metadata of images and videos. Each location property is overwritten with
 * spaces, which XML allows in place of an attribute or an element.
 */
export function eraseFromXmp(bytes: Buffer): void {
  const text = bytes.toString('latin1');
  for (const { 0: found, index } of [...text.matchAll(ATTRIBUTE), ...text.matchAll(ELEMENT)]) {
    bytes.fill(' ', index, index + found.length);
  }
}
