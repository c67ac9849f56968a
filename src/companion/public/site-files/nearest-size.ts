import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Matches `/media/HASH/WIDTH.ext`, the path of a rendition, which is one published size of an image. */
const RENDITION_PATH = /^(\/media\/[0-9a-f]{16})\/\d+(\.\w+)$/;

/**
 * Emulates App.net's image resizing by `?w=` and `?h=`. Returns the path of the image's published size that is nearest
 * to the request, in the same format. Any other path is returned unchanged.
 */
export async function findNearestRendition(folder: string, path: string, query: URLSearchParams): Promise<string> {
  const [, imageFolder, extension] = RENDITION_PATH.exec(path) ?? [];
  // A missing, invalid or negative value becomes 0, which means that it was not asked for.
  const [width, height] = ['w', 'h'].map((name) => Math.max(Number(query.get(name)) || 0, 0));
  if (!imageFolder || !extension || (!width && !height)) return path;

  const names = await readdir(join(folder, imageFolder)).catch(() => []);
  const widths = names
    .filter((name) => name.endsWith(extension))
    .map((name) => Number.parseInt(name, 10))
    .filter(Number.isFinite);
  if (widths.length < 2) return path;

  // File names give only widths, so the smallest file is read for the aspect ratio that converts a height to a width.
  const smallest = height ? await readSize(join(folder, imageFolder, Math.min(...widths) + extension)) : undefined;
  const widthForHeight = smallest && height ? (height * smallest.width) / smallest.height : 0;
  const targetWidth = Math.max(width ?? 0, widthForHeight);
  // Of two widths that are equally near, the larger wins.
  const [nearest] = widths.sort((a, b) => Math.abs(a - targetWidth) - Math.abs(b - targetWidth) || b - a);
  return `${imageFolder}/${nearest}${extension}`;
}

/** Reads an image's size. The image library takes much memory, so it is loaded only when a height is asked for. */
async function readSize(file: string): Promise<{ width: number; height: number }> {
  const { readImageHeader } = await import('../../../media/decode.ts');
  return readImageHeader(await readFile(file));
}
