import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { mf2 } from 'microformats-parser';
import rehypeRaw from 'rehype-raw';
import { visit } from 'unist-util-visit';
import config from '../../tentpost.config.mjs';
import { createTestSite } from '../support/sites.js';

/** Creates a copy of the demo blog, without building it. `configOverrides` replaces keys of its config. */
export function createDemoSite(configOverrides = {}) {
  const site = createTestSite({}, { ...config, ...configOverrides });
  for (const folder of ['content', 'public']) {
    cpSync(new URL(`../../${folder}`, import.meta.url), join(site.root, folder), { recursive: true });
  }
  return site;
}

/** Parses a built page as a browser would, and returns functions to query it. */
export function parsePage(site, path) {
  const html = site.read(path.endsWith('/') ? `${path}index.html` : path);
  const elements = [];
  const tree = rehypeRaw()({ type: 'root', children: [{ type: 'doctype' }, { type: 'raw', value: html }] });
  visit(tree, 'element', (element) => void elements.push(element));

  const all = (tagName) => elements.filter((element) => element.tagName === tagName);
  const propertiesOf = (tagName) => all(tagName).map((element) => element.properties);
  return {
    html,
    all,
    propertiesOf,
    texts: (tagName) => all(tagName).map(extractText),
    meta: (key) => propertiesOf('meta').find(({ name, property }) => (name ?? property) === key)?.content,
    /** Returns the `href` of each `<link>` and `<a>` with this `rel`. */
    related: (rel) =>
      elements.filter(({ properties }) => properties.rel?.includes(rel)).map(({ properties }) => properties.href),
    microformats: () => mf2(html, { baseUrl: site.model.url + path.slice(1) }),
  };
}

export function extractText(node) {
  return node.type === 'text' ? node.value : (node.children ?? []).map(extractText).join('');
}
