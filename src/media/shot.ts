import readExif from 'exif-reader';
import type { Shot } from '../model/media.ts';

/** Nothing for EXIF data that is absent, damaged or silent about the camera. */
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

/** `NIKON CORPORATION` and `NIKON D90` make `NIKON D90`; `Apple` and `iPhone 4S` make `Apple iPhone 4S`. */
function cameraName(make: string | undefined, model: string | undefined): string | undefined {
  const brand = make?.replace(COMPANY_SUFFIX, '');
  if (!brand || !model) return model ?? brand;
  const modelWords = model.toLowerCase().split(/[\s_-]/);
  const namesBrand = brand.split(/[\s-]/).some((word) => modelWords.includes(word.toLowerCase()));
  return namesBrand ? model : `${brand} ${model}`;
}

/** exif-reader gives a Buffer for text beyond ASCII. Cameras pad with NULs, and write dashes for an unknown lens. */
function textOf(value: unknown): string | undefined {
  if (typeof value !== 'string' && !Buffer.isBuffer(value)) return undefined;
  const [text = ''] = value.toString().split('\0');
  return /[\p{L}\p{N}]/u.test(text) ? text.replace(/[\s\p{Cc}]+/gu, ' ').trim() : undefined;
}

/** A lens without contacts reports 0 or 0/0. */
function numberOf(value: unknown): number | undefined {
  const first: unknown = Array.isArray(value) ? value[0] : value;
  return typeof first === 'number' && Number.isFinite(first) && first > 0 ? Number(first.toPrecision(6)) : undefined;
}
