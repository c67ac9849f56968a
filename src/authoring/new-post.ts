import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { openCache } from '../cache/folder.ts';
import type { Config } from '../config/schema.ts';
import { slugOfName } from '../content/permalink.ts';
import { MediaLibrary } from '../media/library.ts';
import type { PostType } from '../model/post.ts';
import { asFault, Fault } from '../model/problem.ts';
import { nameFrom, newIdentity, postFile } from './post-file.ts';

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
  const identity = newIdentity(now, config.timezone);
  const pictures = await withoutLocations(root, config, post.pictures ?? []);
  const names = [...pictures.keys()];

  const folder = join(root, 'content/posts');
  const slug = freeSlug(join(root, 'content'), nameFrom(title ?? body) || type);
  const stem = join(folder, `${identity.date.slice(0, 10)}-${slug}`);
  const file = names.length > 0 ? join(stem, 'index.md') : `${stem}.md`;

  mkdirSync(dirname(file), { recursive: true });
  for (const [name, source] of pictures) await copyFile(source, join(stem, name));
  writeFileSync(
    file,
    postFile({ ...identity, type, title, repost, ...pictureKeys(post, names), draft: draft || undefined }, body),
    { flag: 'wx' },
  );
  return file;
}

/** Returns the front-matter keys for the post's images. Empty keys are included, for the author to fill in. */
function pictureKeys({ type, alt = '' }: NewPost, names: string[]): Record<string, unknown> {
  if (type === 'album') return { photos: names.map((file) => ({ file, alt: '', caption: '' })) };
  return type === 'photo' ? { photo: names[0], alt } : {};
}

/**
 * Maps a unique file name for each image to the path of a copy without location metadata. The location is removed
 * before the image enters the site, because it would otherwise stay in git's history for ever.
 */
async function withoutLocations(root: string, config: Config, files: string[]): Promise<Map<string, string>> {
  const library = new MediaLibrary({ cacheDir: openCache(root), settings: config.images });
  const sources = new Map<string, string>();
  for (const file of files) {
    if (!existsSync(file)) throw new Fault(`There is no file ${file}.`, 'Name a picture, as seen from this folder.');
    const { path } = await library.file(file).catch((caught) => {
      const { message, fix } = asFault(caught);
      throw new Fault(message, fix, { file });
    });
    const name = posix.basename(path).replace(/^\.+/, '');
    sources.set(sources.has(name) ? `${sources.size + 1}-${name}` : name, library.sourceOf(path) ?? file);
  }
  return sources;
}

/**
 * Returns `baseSlug`, with a number appended if any file or folder under `contentDir` has that slug. Posts of all dates
 * count, because the default permalink has no date in it.
 */
export function freeSlug(content: string, wanted: string): string {
  const names = readdirSync(content, { recursive: true, withFileTypes: true }).map(({ name }) => name);
  const taken = new Set(names.map((name) => slugOfName(name.replace(/\.(md|markdown)$/i, '')).toLowerCase()));
  let slug = wanted;
  for (let number = 2; taken.has(slug); number++) slug = `${wanted}-${number}`;
  return slug;
}
