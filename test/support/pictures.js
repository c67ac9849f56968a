import sharp from 'sharp';

/** The coordinates of Greenwich, in the form that sharp's `withExif` takes. IFD3 is sharp's name for the GPS tags. */
export const GPS_EXIF = {
  IFD3: {
    GPSLatitudeRef: 'N',
    GPSLatitude: '51/1 28/1 4012/100',
    GPSLongitudeRef: 'W',
    GPSLongitude: '0/1 0/1 531/100',
  },
};

/** Returns a sharp pipeline for an image of one CSS colour, which may be translucent. `gps` adds an Exif location. */
export function createCanvas({ width = 64, height = 48, color = '#3a7bd5', gps = false, channels = 3 } = {}) {
  const image = sharp({ create: { width, height, channels, background: color } });
  return gps ? image.withExif(GPS_EXIF) : image;
}

export async function createJpeg(options) {
  return createCanvas(options).jpeg().toBuffer();
}

export async function createPng(options) {
  return createCanvas({ channels: 4, ...options })
    .png()
    .toBuffer();
}

/**
 * Encodes a GIF or WebP with one frame for each delay, in milliseconds. It plays `loop` times, or forever if that is 0.
 */
export async function createAnimation({
  format = 'gif',
  width = 64,
  height = 48,
  delay = [50, 120, 300],
  loop = 0,
} = {}) {
  const colors = delay.map((_, index) => `hsl(${(360 * index) / delay.length}, 80%, 50%)`);
  const frames = await Promise.all(colors.map((color) => createPng({ width, height, color })));
  return sharp(frames, { join: { animated: true } })
    .toFormat(format, { delay, loop })
    .toBuffer();
}
