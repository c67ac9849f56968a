/**
 * Matches the names of Exif's GPS properties under any namespace prefix, and those that drones and panorama tools
 * write, such as `drone-dji:GpsLongtitude` (sic).
 */
const GPS_PROPERTY_NAME = String.raw`(?!xmlns:)[\w.-]{1,64}:(?:gps\w{0,64}|\w{0,64}(?:latitude|longt?itude)|absolutealtitude)`;
/** Matches a GPS property written as an attribute, with its quoted value. */
const GPS_ATTRIBUTE = new RegExp(String.raw`(?<=\s)${GPS_PROPERTY_NAME}\s*=\s*(?:"[^"]*"|'[^']*')`, 'gi');
/**
 * Matches a GPS property written as an element. The XMP may be truncated, so if no end tag follows within 4096
 * characters, this matches the start tag and the value directly after it.
 */
const GPS_ELEMENT = new RegExp(
  String.raw`<(${GPS_PROPERTY_NAME})(?:\s[^<>]*)?(?<!/)>(?:.{0,4096}?</\1\s*>|[\w.,+-]*)`,
  'gis',
);

/**
 * Erases the GPS location from XMP, the XML metadata of images and videos. Each location property is overwritten with
 * spaces, which XML allows in place of an attribute or an element. `bytes` is changed in place and keeps its length, so
 * the offsets in the file around it stay valid.
 */
export function eraseFromXmp(bytes: Buffer): void {
  // Latin-1 has one character per byte, so an index in the text is also an offset in `bytes`.
  const text = bytes.toString('latin1');
  for (const { 0: match, index } of [...text.matchAll(GPS_ATTRIBUTE), ...text.matchAll(GPS_ELEMENT)]) {
    bytes.fill(' ', index, index + match.length);
  }
}
