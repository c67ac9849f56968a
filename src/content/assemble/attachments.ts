import { posix } from 'node:path';
import mime from 'mime';
import { isWebUrl } from '../../config/values.ts';
import type { Attachment } from '../../model/media.ts';
import { decodePath } from '../../model/paths.ts';
import type { Problems } from '../../model/problem.ts';
import type { UsedFiles } from '../files/used-files.ts';
import type { PostFields } from '../front-matter/fields.ts';
import { splitUrl } from '../links/link-resolver.ts';

/**
 * Resolves a post's `attachments`. A file of the site is published, a URL is kept without being fetched, and a missing
 * file is reported.
 */
export async function loadAttachments(
  fields: PostFields,
  usedFiles: UsedFiles,
  problems: Problems,
): Promise<Attachment[]> {
  const location = usedFiles.source.locateKey('attachments');

  async function loadAttachment({ file, title, type, size }: PostFields['attachments'][number]): Promise<Attachment[]> {
    if (isWebUrl(file)) {
      const [urlWithoutQuery] = splitUrl(file);
      const name = decodePath(posix.basename(urlWithoutQuery));
      const remote = { url: new URL(file).href, type: type ?? mime.getType(name) ?? 'application/octet-stream', size };
      return [{ file: remote, title: title || name }];
    }
    const siteFile = usedFiles.find(file);
    if (!siteFile) {
      const fix = 'Put it under content/ and name it as seen from this file, or give its full URL.';
      problems.error(location, `The attachment ${file} is not in the site.`, fix);
      return [];
    }
    const published = await usedFiles.publishFile(siteFile, location);
    if (!published) return [];
    return [{ file: { ...published, type: type ?? published.type }, title: title || posix.basename(published.path) }];
  }

  return (await Promise.all(fields.attachments.map(loadAttachment))).flat();
}
