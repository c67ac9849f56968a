import { posix } from 'node:path';
import { formatPostFile } from '../../authoring/post-file.ts';
import { isWebUrl } from '../../config/values.ts';
import { isImageFile } from '../../media/formats.ts';
import { decodePath } from '../../model/paths.ts';
import type { OldSiteAuthor } from '../generators/generator.ts';

// Writes `content/profile.md` for the author of the site that is being imported.

/**
 * Returns the text of the profile, or undefined if nothing is known about the author. `copiedPaths` are the files that
 * the import puts in the new site: the avatar is used only if it is among them, because a build fetches nothing.
 */
export function formatProfile(
  { name, bio = '', avatar, links = [] }: OldSiteAuthor,
  copiedPaths: string[],
  siteUrl: string | undefined,
): string | undefined {
  const webLinks = links.filter(({ url }) => isWebUrl(url));
  const uniqueLinks = [...new Map(webLinks.map((link) => [link.url.replace(/\/$/, ''), link])).values()];
  const fields = {
    name,
    avatar: avatar && findAvatar(avatar, copiedPaths, siteUrl),
    links: uniqueLinks.length > 0 ? uniqueLinks.map((link) => (link.name ? link : link.url)) : undefined,
  };
  if (!bio.trim() && !Object.values(fields).some(Boolean)) return undefined;
  return formatPostFile({ ...fields, flavor: 'gfm' }, bio);
}

/** Returns the name by which the profile finds the picture at a URL or path of the old site. */
function findAvatar(reference: string, copiedPaths: string[], siteUrl = ''): string | undefined {
  const relative = reference.startsWith(siteUrl) ? reference.slice(siteUrl.length) : reference;
  const path = posix.join('/', decodePath(relative.replace(/[?#].*/, '')));
  if (!isImageFile(path)) return undefined;
  if (copiedPaths.includes(`public${path}`)) return path;
  return copiedPaths.includes(`content${path}`) ? path.slice('/'.length) : undefined;
}
