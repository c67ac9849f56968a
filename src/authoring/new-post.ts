import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { ensureCacheDir } from '../cache/folder.ts';
import type { Config } from '../config/schema.ts';
import { stripDatePrefix } from '../content/links/permalink.ts';
import { MediaLibrary } from '../media/library.ts';
import type { PostType } from '../model/post.ts';
import { toUserError, UserError } from '../model/problem.ts';
import { createIdAndDate, formatPostFile, toFileStem } from './post-file.ts';

/** What `tentpost new` was asked to create. */
export interface NewPost {
  type: PostType;
  title?: string;
  body?: string;
  /** The paths of image files, which are copied into the post's folder. */
  pictures?: string[];
  alt?: string;
  repost?: string;
  draft?: boolean;
}

/** Writes a new post under `content/posts/` without overwriting anything, and returns the path of its file. */
export async function writeNewPost(root: string, config: Config, post: NewPost, now = new Date()): Promise<string> {
  const { type, title, body = '', repost, draft } = post;
  const idAndDate = createIdAndDate(now, config.timezone);
  const sourceByName = await stripImageLocations(root, config, post.pictures ?? []);
  const names = [...sourceByName.keys()];

  const folder = join(root, 'content/posts');
  const slug = findFreeSlug(join(root, 'content'), toFileStem(title ?? body) || type);
  const day = idAndDate.date.slice(0, 'YYYY-MM-DD'.length);
  const stem = join(folder, `${day}-${slug}`);
  const file = names.length > 0 ? join(stem, 'index.md') : `${stem}.md`;

  mkdirSync(dirname(file), { recursive: true });
  for (const [name, source] of sourceByName) await copyFile(source, join(stem, name));
  writeFileSync(
    file,
    formatPostFile(
      { ...idAndDate, type, title, repost, ...buildImageKeys(post, names), draft: draft || undefined },
      body,
    ),
    { flag: 'wx' },
  );
  return file;
}

/** Returns the front-matter keys for the post's images. Empty keys are included, for the author to fill in. */
function buildImageKeys({ type, alt = '' }: NewPost, names: string[]): Record<string, unknown> {
  if (type === 'album') return { photos: names.map((file) => ({ file, alt: '', caption: '' })) };
  return type === 'photo' ? { photo: names[0], alt } : {};
}

/**
 * Maps a unique file name for each image to the path of a copy without location metadata. The location is removed
 * before the image enters the site, because it would otherwise stay in git's history for ever.
 */
async function stripImageLocations(root: string, config: Config, files: string[]): Promise<Map<string, string>> {
  const library = new MediaLibrary({ cacheDir: ensureCacheDir(root), settings: config.images });
  const sources = new Map<string, string>();
  for (const file of files) {
    if (!existsSync(file))
      throw new UserError(`There is no file ${file}.`, 'Name a picture, as seen from this folder.');
    // `path` is the URL path that the cleaned file would be published at. `getDiskPath` below finds that file on disk.
    const { path } = await library.processFile(file).catch((error) => {
      const { message, fix } = toUserError(error);
      throw new UserError(message, fix, { file });
    });
    // Leading dots are removed, because they would make the copy a hidden file.
    const name = posix.basename(path).replace(/^\.+/, '');
    const uniqueName = sources.has(name) ? `${sources.size + 1}-${name}` : name;
    sources.set(uniqueName, library.getDiskPath(path) ?? file);
  }
  return sources;
}

/**
 * Returns `baseSlug`, with a number appended if any file or folder under `contentDir` has that slug. Posts of all dates
 * count, because the default permalink has no date in it.
 */
export function findFreeSlug(contentDir: string, baseSlug: string): string {
  const names = readdirSync(contentDir, { recursive: true, withFileTypes: true }).map(({ name }) => name);
  const taken = new Set(names.map((name) => stripDatePrefix(name.replace(/\.(md|markdown)$/i, '')).toLowerCase()));
  let slug = baseSlug;
  for (let number = 2; taken.has(slug); number++) slug = `${baseSlug}-${number}`;
  return slug;
}
