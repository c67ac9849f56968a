import { readFile, stat, writeFile } from 'node:fs/promises';
import { fileTypeFromFile } from 'file-type';
import { readImageHeader } from '../media/decode.ts';
import { convertToJpeg } from '../media/encode.ts';
import { eraseFromEmbeddedMetadata } from '../media/erase/embedded-metadata.ts';
import { eraseInCopy } from '../media/erase/eraser.ts';
import { copyWithoutLocation } from '../media/location.ts';
import { UserError } from '../model/problem.ts';
import { AuthoringError } from './input.ts';

export const MAX_UPLOAD_BYTES = 50 * 1024 * 1024;

/** What `checkUpload` found out about the cleaned copy of an upload. */
export interface CheckedUpload {
  kind: 'image' | 'audio' | 'video';
  /** The media type, detected from the file's content. */
  type: string;
  /** The file name extension, without the dot. */
  extension: string;
  size: number;
  width?: number;
  height?: number;
}

/** The accepted formats. SVG is not accepted, because it can hold scripts, which would run on the site's origin. */
const EXTENSIONS_BY_KIND: Record<CheckedUpload['kind'], string[]> = {
  image: ['jpg', 'png', 'apng', 'webp', 'avif', 'gif', 'heic'],
  audio: ['mp3', 'm4a', 'aac', 'ogg', 'oga', 'opus', 'wav', 'flac'],
  video: ['mp4', 'm4v', 'mov', 'webm'],
};

/** The audio and video formats from which location metadata can be removed. */
const LOCATION_STRIPPABLE_EXTENSIONS = ['mp4', 'm4v', 'mov', 'm4a'];

/** Patterns that find location tags in the other audio and video formats, in bytes decoded as Latin-1. */
const LOCATION_TAGS = [
  // Matroska and WebM: a TagName element (ID 0x45A3) with its length and name, then the ID of the next element. A
  // shorter pattern would match by chance in the frame data.
  /\x45\xa3.{1,8}[\w.-]{0,40}(location|gps|latitude)[\w.-]{0,40}\x44[\x7a\x7b\x84\x85\x87]/is,
  // Vorbis comments and ID3: a tag's name, followed by a number of degrees.
  /(location|gps|latitude)[\w.-]{0,40}[=\0][+-]?\d{1,3}\.\d{2}/i,
];

/**
 * Detects a file's type from its content, and writes a copy without location metadata to `cleanFile`, which is safe to
 * commit. HEIC is converted to JPEG. Throws an `AuthoringError` (415) for a file that cannot be published.
 */
export async function checkUpload(file: string, cleanFile: string): Promise<CheckedUpload> {
  const detected = await fileTypeFromFile(file);
  const kind = (['image', 'audio', 'video'] as const).find((name) =>
    EXTENSIONS_BY_KIND[name].includes(detected?.ext ?? ''),
  );
  if (!detected || !kind) {
    const fix = `Send one of: ${Object.values(EXTENSIONS_BY_KIND).flat().join(', ')}.`;
    throw new AuthoringError(
      415,
      'By its bytes, the file is not a picture, a sound or a video that can be published.',
      fix,
    );
  }
  try {
    const isHeic = detected.ext === 'heic';
    if (isHeic) await writeFile(cleanFile, await convertToJpeg(await readFile(file)));
    else await copyWithoutLocation(file, cleanFile);
    if (kind !== 'image' && !LOCATION_STRIPPABLE_EXTENSIONS.includes(detected.ext))
      assertNoLocation(await readFile(cleanFile));
    // `autoOrient` holds the size at which the image is shown, after any Exif rotation.
    const { width, height } = kind === 'image' ? (await readImageHeader(await readFile(cleanFile))).autoOrient : {};
    const [type, extension] = isHeic ? ['image/jpeg', 'jpg'] : [detected.mime, detected.ext.replace('apng', 'png')];
    return { kind, type, extension, size: (await stat(cleanFile)).size, width, height };
  } catch (error) {
    if (error instanceof UserError) throw new AuthoringError(415, error.message, error.fix);
    // An error with `syscall` comes from the file system, and says nothing about the upload.
    if (error instanceof Error && !('syscall' in error))
      throw new AuthoringError(415, `The ${kind} file is damaged.`, 'Export it again.');
    throw error;
  }
}

/** Throws if an audio or video file has a location in its tags, or in an embedded cover image or XMP packet. */
function assertNoLocation(bytes: Buffer): void {
  const text = bytes.toString('latin1');
  const hasLocationTag = LOCATION_TAGS.some((tag) => tag.test(text));
  // `eraseInCopy` returns a copy only if it found a location to erase.
  if (!hasLocationTag && !eraseInCopy(bytes, eraseFromEmbeddedMetadata)) return;
  throw new UserError(
    'The file says where it was recorded, and that cannot be removed from its format.',
    'Export it without its location, or as MP4 or M4A.',
  );
}
