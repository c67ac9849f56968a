import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AuthoringService } from '../../src/authoring/authoring-service.ts';
import { createTestSite, formatPost } from '../support/sites.js';

/** Returns the input for a post that has only plain text. */
export const plainTextInput = (words) => ({ text: { plain: words } });
/** Returns an uploaded file in the form that `AuthoringService` takes. */
export const createUpload = (name, bytes) => ({ file: { name, writeTo: async (path) => writeFileSync(path, bytes) } });

/**
 * Creates a committed site with the post `mine`, and an `AuthoringService` for it (`author`). `asked` gains an entry
 * each time the service requests a publish, and `read` reads a source file.
 */
export function createAuthoringSite(files = {}, config = {}) {
  const site = createTestSite({ 'content/mine.md': formatPost({ id: 'mine' }), ...files }, config);
  site.commit();
  const asked = [];
  const author = new AuthoringService({ root: site.root, requestPublish: async () => asked.push('publish') });
  return { site, author, asked, read: (file) => readFileSync(join(site.root, file), 'utf8') };
}
