import { expect, test } from 'vitest';
import { eraseFromXmp } from '../../src/media/erase/xmp.ts';

test.for([
  'exif:GPSLatitude',
  'exif:GPSAltitude',
  'drone-dji:GpsLongtitude',
  'drone-dji:Latitude',
  'drone-dji:Longitude',
  'drone-dji:AbsoluteAltitude',
])('the XMP property %s is erased, as an attribute and as an element', (name) => {
  const bytes = Buffer.from(`<x ${name}="+51.5" tiff:Make="Kept"><${name}>+51.5</${name}></x>`);
  eraseFromXmp(bytes);
  expect(bytes.toString().replace(/ +/g, ' ')).toBe('<x tiff:Make="Kept"> </x>');
});
