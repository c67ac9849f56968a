import { readFile, stat, writeFile } from 'node:fs/promises';
import { fileTypeFromFile } from 'file-type';
import { readHeader } from '../media/decode.ts';
import { convertToJpeg } from '../media/encode.ts';
import { eraseFromBlocks } from '../media/erase/blocks.ts';
import { erasedCopy } from '../media/erase/edit.ts';
import { copyWithoutLocation } from '../media/location.ts';
import { Fault } from '../model/problem.ts';
import { Refusal } from './input.ts';

export const MOST_UPLOAD_BYTES = 50 * 1_048_576;

export interface Checked {
  kind: 'image' | 'audio' | 'video';
  /** The media type, by the bytes. */
  type: string;
  /** Without the dot. */
  extension: string;
  size: number;
  width?: number;
  height?: number;
}

/** SVG is not among them: it can hold script, which would run on the site's origin. */
const KINDS: Record<Checked['kind'], string[]> = {
  image: ['jpg', 'png', 'apng', 'webp', 'avif', 'gif', 'heic'],
  audio: ['mp3', 'm4a', 'aac', 'ogg', 'oga', 'opus', 'wav', 'flac'],
  video: ['mp4', 'm4v', 'mov', 'webm'],
};

/** The formats of sound and video from which a location can be removed. */
const REWRITTEN = ['mp4', 'm4v', 'mov', 'm4a'];

const LOCATION_TAGS = [
  // Matroska: a tag's name and its length, then the next element. Less would be found by chance among the frames.
  /\x45\xa3.{1,8}[\w.-]{0,40}(location|gps|latitude)[\w.-]{0,40}\x44[\x7a\x7b\x84\x85\x87]/is,
  // Vorbis comments and ID3: a name, then degrees.
  /(location|gps|latitude)[\w.-]{0,40}[=\0][+-]?\d{1,3}\.\d{2}/i,
];

/** Tells what a file is by its bytes, and writes to `clean` a copy that may enter git: one with no location in it. */
export async function checkUpload(file: string, clean: string): Promise<Checked> {
  const found = await fileTypeFromFile(file);
  const kind = (['image', 'audio', 'video'] as const).find((name) => KINDS[name].includes(found?.ext ?? ''));
  if (!found || !kind) {
    const fix = `Send one of: ${Object.values(KINDS).flat().join(', ')}.`;
    throw new Refusal(415, 'By its bytes, the file is not a picture, a sound or a video that can be published.', fix);
  }
  try {
    const isHeic = found.ext === 'heic';
    if (isHeic) await writeFile(clean, await convertToJpeg(await readFile(file)));
    else await copyWithoutLocation(file, clean);
    if (kind !== 'image' && !REWRITTEN.includes(found.ext)) refuseLocation(await readFile(clean));
    const { width, height } = kind === 'image' ? (await readHeader(await readFile(clean))).autoOrient : {};
    const [type, extension] = isHeic ? ['image/jpeg', 'jpg'] : [found.mime, found.ext.replace('apng', 'png')];
    return { kind, type, extension, size: (await stat(clean)).size, width, height };
  } catch (caught) {
    if (caught instanceof Fault) throw new Refusal(415, caught.message, caught.fix);
    if (caught instanceof Error && !('syscall' in caught))
      throw new Refusal(415, `The ${kind} file is damaged.`, 'Export it again.');
    throw caught;
  }
}

/** Looks at the tags, and at any cover picture or XMP. */
function refuseLocation(bytes: Buffer): void {
  const text = bytes.toString('latin1');
  if (!LOCATION_TAGS.some((tag) => tag.test(text)) && !erasedCopy(bytes, eraseFromBlocks)) return;
  throw new Fault(
    'The file says where it was recorded, and that cannot be removed from its format.',
    'Export it without its location, or as MP4 or M4A.',
  );
}
