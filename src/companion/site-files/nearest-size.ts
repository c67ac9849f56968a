import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { imageSize } from 'image-size';

/** Matches `/media/HASH/WIDTH.ext`, the path of one size of an image. */
const RENDITION = /^(\/media\/[0-9a-f]{16})\/\d+(\.\w+)$/;

/**
 * Emulates App.net's image resizing by `?w=` and `?h=`. Returns the path of the image's published size that is nearest
 * to the request, in the same format. Any other path is returned unchanged.
 */
export async function nearestSize(folder: string, path: string, query: URLSearchParams): Promise<string> {
  const [, home, ending] = RENDITION.exec(path) ?? [];
  const [width, height] = ['w', 'h'].map((name) => Math.max(Number(query.get(name)) || 0, 0));
  if (!home || !ending || (!width && !height)) return path;

  const names = await readdir(join(folder, home)).catch(() => []);
  const widths = names
    .filter((name) => name.endsWith(ending))
    .map((name) => Number.parseInt(name, 10))
    .filter(Number.isFinite);
  if (widths.length < 2) return path;

  // File names give only widths, so the smallest file is read for the aspect ratio that converts a height to a width.
  const smallest = height ? imageSize(await readFile(join(folder, home, Math.min(...widths) + ending))) : undefined;
  const wanted = Math.max(width ?? 0, smallest && height ? (height * smallest.width) / smallest.height : 0);
  const [nearest] = widths.sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted) || b - a);
  return `${home}/${nearest}${ending}`;
}
