import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AuthoringService } from '../../src/authoring/authoring-service.ts';
import { post, siteWith } from '../support/sites.js';

/** Returns the input for a post that has only plain text. */
export const plain = (words) => ({ text: { plain: words } });
/** Returns an uploaded file in the form that `AuthoringService` takes. */
export const fileOf = (name, bytes) => ({ file: { name, writeTo: async (path) => writeFileSync(path, bytes) } });

/**
 * Creates a committed site with the post `mine`, and an `AuthoringService` for it (`author`). `asked` gains an entry
 * each time the service requests a publish, and `read` reads a source file.
 */
export function authorOf(files = {}, config = {}) {
  const site = siteWith({ 'content/mine.md': post({ id: 'mine' }), ...files }, config);
  site.commit();
  const asked = [];
  const author = new AuthoringService({ root: site.root, requestPublish: async () => asked.push('publish') });
  return { site, author, asked, read: (file) => readFileSync(join(site.root, file), 'utf8') };
}
