import readExif from 'exif-reader';
import type { ExifSummary } from '../model/media.ts';

/**
 * Reads how a photo was taken (camera, lens and exposure) from its Exif data. Returns undefined if the data is absent,
 * is damaged or has none of these fields.
 */
export function parseShot(exif: Buffer | undefined): ExifSummary | undefined {
  const { Image: image, Photo: photo } = (exif && tryReadExif(exif)) ?? {};
  const shot: ExifSummary = {
    camera: formatCameraName(parseExifText(image?.Make), parseExifText(image?.Model)),
    lens: parseExifText(photo?.LensModel),
    exposureTime: parseExifNumber(photo?.ExposureTime),
    fNumber: parseExifNumber(photo?.FNumber),
    iso: parseExifNumber(photo?.ISOSpeedRatings),
    focalLength: parseExifNumber(photo?.FocalLength),
  };
  const presentEntries = Object.entries(shot).filter(([, value]) => value !== undefined);
  return presentEntries.length > 0 ? Object.fromEntries(presentEntries) : undefined;
}

function tryReadExif(exif: Buffer): ReturnType<typeof readExif> | undefined {
  try {
    return readExif(exif);
  } catch {
    return undefined;
  }
}

/** Exif stores fractions, which are rounded to this many digits. */
const SIGNIFICANT_DIGITS = 6;
/** Matches the end of a maker's name from a word such as `Corporation` or `Imaging` on. */
const COMPANY_SUFFIX = /[\s,]+(corporation|corp|company|co|inc|ltd|ag|gmbh|imaging|optical|camera|electronics)\b.*/i;

/**
 * Combines make and model without repeating the brand. `NIKON CORPORATION` and `NIKON D90` give `NIKON D90`, while
 * `Apple` and `iPhone 4S` give `Apple iPhone 4S`.
 */
function formatCameraName(make: string | undefined, model: string | undefined): string | undefined {
  const brand = make?.replace(COMPANY_SUFFIX, '');
  if (!brand || !model) return model ?? brand;
  const modelWords = model.toLowerCase().split(/[\s_-]/);
  const modelIncludesBrand = brand.split(/[\s-]/).some((word) => modelWords.includes(word.toLowerCase()));
  return modelIncludesBrand ? model : `${brand} ${model}`;
}

/**
 * Returns a text field's value, or undefined if it has no letter or digit. exif-reader returns a Buffer for non-ASCII
 * text. Cameras pad text with NULs, and write dashes for an unknown lens.
 */
function parseExifText(value: unknown): string | undefined {
  if (typeof value !== 'string' && !Buffer.isBuffer(value)) return undefined;
  const [text = ''] = value.toString().split('\0');
  return /[\p{L}\p{N}]/u.test(text) ? text.replace(/[\s\p{Cc}]+/gu, ' ').trim() : undefined;
}

/** Returns a numeric field's value if it is positive. A lens without electronic contacts reports 0 or 0/0. */
function parseExifNumber(value: unknown): number | undefined {
  const first: unknown = Array.isArray(value) ? value[0] : value;
  const isPositive = typeof first === 'number' && Number.isFinite(first) && first > 0;
  return isPositive ? Number(first.toPrecision(SIGNIFICANT_DIGITS)) : undefined;
}
