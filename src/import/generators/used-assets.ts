import { posix } from 'node:path';
import { decodePath } from '../../model/paths.ts';
import { DOCUMENT_EXTENSION } from '../source/document.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';

/** Matches the name of a picture, a recording or a PDF. */
const MEDIA_NAME = /[^\s"'`()<>[\]=/\\]{1,200}\.(?:avif|gif|jpe?g|png|svg|webp|mp[34]|ogg|webm|pdf)\b/gi;
/** Matches a file that belongs to the site though it lies in its theme, such as `ads.txt`. */
const SITE_FILE = /\/static\/([^/]+\.(txt|ico)|CNAME|_redirects|\.well-known\/.+)$/;

/**
 * Returns a function that tells whether a media file's name occurs in a document of `contentDirs` or in `settings`.
 * A theme's files and Hugo's `assets/` stay behind, except for those that the author uses.
 */
export function createUsedAssetMatcher(
  files: OldSiteFiles,
  contentDirs: string[],
  settings: unknown,
): (path: string) => boolean {
  let names: Set<string> | undefined;
  return (path) => {
    names ??= new Set([
      ...listMediaNames(JSON.stringify(settings)),
      ...[...files.paths]
        .filter((other) => DOCUMENT_EXTENSION.test(other) && contentDirs.some((folder) => other.startsWith(folder)))
        .flatMap((other) => listMediaNames(files.readBytes(other).toString())),
    ]);
    return names.has(posix.basename(path)) || SITE_FILE.test(path);
  };
}

/** Lists the names of the media files that a text mentions, without their folders. */
export function listMediaNames(text: string): string[] {
  return (text.match(MEDIA_NAME) ?? []).map(decodePath);
}
