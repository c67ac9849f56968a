import { readFile, stat, writeFile } from 'node:fs/promises';
import { fileTypeFromFile } from 'file-type';
import { open } from '../media/decode.ts';
import { convertToJpeg } from '../media/encode.ts';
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
    if (found.ext === 'webm') await refuseTaggedLocation(clean);
    const { width, height } = kind === 'image' ? (await open(await readFile(clean)).metadata()).autoOrient : {};
    const [type, extension] = isHeic ? ['image/jpeg', 'jpg'] : [found.mime, found.ext.replace('apng', 'png')];
    return { kind, type, extension, size: (await stat(clean)).size, width, height };
  } catch (caught) {
    if (caught instanceof Fault) throw new Refusal(415, caught.message, caught.fix);
    if (caught instanceof Error && !('syscall' in caught))
      throw new Refusal(415, 'The picture is damaged.', 'Export it again.');
    throw caught;
  }
}

/** Matroska's tags are not rewritten, so one that names a place refuses the file. */
async function refuseTaggedLocation(file: string): Promise<void> {
  if (!/\x45\xa3[\s\S]{1,8}[\w.]{0,40}(LOCATION|GPS)/i.test(await readFile(file, 'latin1'))) return;
  throw new Fault(
    'The video says where it was taken, and that cannot be removed from WebM.',
    'Export it without its location, or as MP4.',
  );
}
