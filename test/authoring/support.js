import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AuthoringService } from '../../src/authoring/authoring-service.ts';
import { post, siteWith } from '../support/sites.js';

export const plain = (words) => ({ text: { plain: words } });
export const fileOf = (name, bytes) => ({ file: { name, writeTo: async (path) => writeFileSync(path, bytes) } });

export function authorOf(files = {}, config = {}) {
  const site = siteWith({ 'content/mine.md': post({ id: 'mine' }), ...files }, config);
  site.commit();
  const asked = [];
  const author = new AuthoringService({ root: site.root, requestPublish: async () => asked.push('publish') });
  return { site, author, asked, read: (file) => readFileSync(join(site.root, file), 'utf8') };
}
