import sharp from 'sharp';

/** Greenwich, in the form that sharp's `withExif` takes. */
export const GPS_EXIF = {
  IFD3: {
    GPSLatitudeRef: 'N',
    GPSLatitude: '51/1 28/1 4012/100',
    GPSLongitudeRef: 'W',
    GPSLongitude: '0/1 0/1 531/100',
  },
};

/** A sharp pipeline for a picture of one CSS colour, which may be translucent. With `gps`, its EXIF has a location. */
export function canvas({ width = 64, height = 48, color = '#3a7bd5', gps = false, channels = 3 } = {}) {
  const picture = sharp({ create: { width, height, channels, background: color } });
  return gps ? picture.withExif(GPS_EXIF) : picture;
}

export async function jpeg(options) {
  return canvas(options).jpeg().toBuffer();
}

export async function png(options) {
  return canvas({ channels: 4, ...options })
    .png()
    .toBuffer();
}

/** A GIF or WebP with one frame for each delay, in milliseconds. It plays `loop` times, or for ever with 0. */
export async function animation({ format = 'gif', width = 64, height = 48, delay = [50, 120, 300], loop = 0 } = {}) {
  const colors = delay.map((_, index) => `hsl(${(360 * index) / delay.length}, 80%, 50%)`);
  const frames = await Promise.all(colors.map((color) => png({ width, height, color })));
  return sharp(frames, { join: { animated: true } })
    .toFormat(format, { delay, loop })
    .toBuffer();
}
