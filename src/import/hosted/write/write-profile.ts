// Writes the author's profile, with its pictures, unless the site already has one.

import { join, posix } from 'node:path';
import { formatPostFile } from '../../../authoring/post-file.ts';
import { isWebUrl } from '../../../config/values.ts';
import type { ExportedProfile } from '../export.ts';
import { convertHtmlToMarkdown } from '../html/to-markdown.ts';
import { createTextFile, pathExists } from './new-files.ts';
import type { ExportWriteContext } from './write-entry.ts';

const PROFILE_FILE = 'content/profile.md';
/** The build reads no file of this name, so the old profile can wait there for its owner. */
const SPARE_PROFILE_FILE = 'content/profile.md.imported';
const MAX_USERNAME_LENGTH = 20;

/** `isFirstRun` is false if an earlier run has imported this export, whose profile the owner may have edited since. */
export async function writeProfile(
  profile: ExportedProfile,
  isFirstRun: boolean,
  context: ExportWriteContext,
): Promise<void> {
  const { root, folder, media, problems } = context;
  const hasProfile = pathExists(join(root, PROFILE_FILE));
  if (!profile.name || (hasProfile && !isFirstRun)) return;

  async function storePicture(address: string | undefined): Promise<string | undefined> {
    if (!address) return undefined;
    // A picture is either at a URL of the old site, which `identify` recognizes, or at a path within the export.
    const ownMedia = media.identify(address, true);
    if (ownMedia) return media.store(ownMedia, 'content', PROFILE_FILE);
    const source = isWebUrl(address) ? undefined : folder.findByUrlPath(address);
    if (source) await media.copy(source, `content/${posix.basename(address)}`);
    return source && posix.basename(address);
  }

  const links = profile.links?.filter(({ url }) => isWebUrl(url)) ?? [];
  const frontMatter = {
    name: profile.name,
    username: profile.username?.toLowerCase().replace(/\W/g, '_').slice(0, MAX_USERNAME_LENGTH),
    avatar: await storePicture(profile.avatar),
    cover: await storePicture(profile.cover),
    links: links.length > 0 ? links : undefined,
    also_known_as: profile.alsoKnownAs?.length ? profile.alsoKnownAs : undefined,
    flavor: 'gfm',
  };
  const text = formatPostFile(frontMatter, convertHtmlToMarkdown(profile.bio ?? [], 'gfm'));
  await createTextFile(join(root, hasProfile ? SPARE_PROFILE_FILE : PROFILE_FILE), text);
  if (hasProfile) {
    problems.warn(
      { file: SPARE_PROFILE_FILE },
      'The site already has a profile, so the old one is written beside it.',
      `To use it, rename it to ${PROFILE_FILE}.`,
    );
  }
}
