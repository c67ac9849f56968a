import { posix } from 'node:path';
import mime from 'mime';
import { isWebUrl } from '../config/values.ts';
import type { Attachment } from '../model/media.ts';
import { decodePath } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import { splitUrl } from './addresses.ts';
import type { PostFields } from './fields.ts';
import type { Uses } from './uses.ts';

/**
 * Resolves a post's `attachments`. A file of the site is published, a URL is kept without being fetched, and a missing
 * file is reported.
 */
export async function attachmentsOf(fields: PostFields, uses: Uses, problems: Problems): Promise<Attachment[]> {
  const place = uses.source.placeOfKey('attachments');

  async function attach({ file, title, type, size }: PostFields['attachments'][number]): Promise<Attachment[]> {
    if (isWebUrl(file)) {
      const name = decodePath(posix.basename(splitUrl(file)[0]));
      const remote = { url: new URL(file).href, type: type ?? mime.getType(name) ?? 'application/octet-stream', size };
      return [{ file: remote, title: title || name }];
    }
    const found = uses.find(file);
    if (!found) {
      const fix = 'Put it under content/ and name it as seen from this file, or give its full URL.';
      problems.error(place, `The attachment ${file} is not in the site.`, fix);
      return [];
    }
    const published = await uses.file(found, place);
    if (!published) return [];
    return [{ file: { ...published, type: type ?? published.type }, title: title || posix.basename(published.path) }];
  }

  return (await Promise.all(fields.attachments.map(attach))).flat();
}
