import readExif from 'exif-reader';
import type { Shot } from '../model/media.ts';

/**
 * Reads how a photo was taken (camera, lens and exposure) from its Exif data. Returns undefined if the data is absent,
 * is damaged or has none of these fields.
 */
export function shotIn(exif: Buffer | undefined): Shot | undefined {
  const { Image: image, Photo: photo } = (exif && tagsIn(exif)) ?? {};
  const shot: Shot = {
    camera: cameraName(textOf(image?.Make), textOf(image?.Model)),
    lens: textOf(photo?.LensModel),
    exposureTime: numberOf(photo?.ExposureTime),
    fNumber: numberOf(photo?.FNumber),
    iso: numberOf(photo?.ISOSpeedRatings),
    focalLength: numberOf(photo?.FocalLength),
  };
  const known = Object.entries(shot).filter(([, value]) => value !== undefined);
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}

function tagsIn(exif: Buffer): ReturnType<typeof readExif> | undefined {
  try {
    return readExif(exif);
  } catch {
    return undefined;
  }
}

const COMPANY_SUFFIX = /[\s,]+(corporation|corp|company|co|inc|ltd|ag|gmbh|imaging|optical|camera|electronics)\b.*/i;

/**
 * Combines make and model without repeating the brand. `NIKON CORPORATION` and `NIKON D90` give `NIKON D90`, while
 * `Apple` and `iPhone 4S` give `Apple iPhone 4S`.
 */
function cameraName(make: string | undefined, model: string | undefined): string | undefined {
  const brand = make?.replace(COMPANY_SUFFIX, '');
  if (!brand || !model) return model ?? brand;
  const modelWords = model.toLowerCase().split(/[\s_-]/);
  const namesBrand = brand.split(/[\s-]/).some((word) => modelWords.includes(word.toLowerCase()));
  return namesBrand ? model : `${brand} ${model}`;
}

/**
 * Returns a text field's value, or undefined if it has no letter or digit. exif-reader returns a Buffer for non-ASCII
 * text. Cameras pad text with NULs, and write dashes for an unknown lens.
 */
function textOf(value: unknown): string | undefined {
  if (typeof value !== 'string' && !Buffer.isBuffer(value)) return undefined;
  const [text = ''] = value.toString().split('\0');
  return /[\p{L}\p{N}]/u.test(text) ? text.replace(/[\s\p{Cc}]+/gu, ' ').trim() : undefined;
}

/** Returns a numeric field's value if it is positive. A lens without electronic contacts reports 0 or 0/0. */
function numberOf(value: unknown): number | undefined {
  const first: unknown = Array.isArray(value) ? value[0] : value;
  return typeof first === 'number' && Number.isFinite(first) && first > 0 ? Number(first.toPrecision(6)) : undefined;
}
