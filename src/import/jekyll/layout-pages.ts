import { toText } from '../source/loose-values.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';

// Some pages of a Jekyll site have their words in their front matter or in `_data`, and a layout that prints them, such
// as a list of talks. This module moves that part of the layout into the page's body, where it is converted.

/** Matches what Tentpost's theme shows in its own way: the heading with its description, and styles. */
const THEME_PART = /<(header|h1|style)\b[\s\S]*?<\/\1>|\{\{\s*content\s*\}\}/g;

export function inlineLayout(site: JekyllSite, entry: JekyllEntry): JekyllEntry {
  const { document, facts, kind } = entry;
  if (kind !== 'page') return entry;
  const collection = facts.data.layout === 'collection' ? toText(facts.data.collection) : undefined;
  if (collection && /^[\w-]+$/.test(collection)) {
    // This is what the layout of that name does in Minimal Mistakes.
    const list = `{% for post in site['${collection}'] %}{% include archive-single.html %}{% endfor %}`;
    return { ...entry, document: { ...document, body: `${document.body}\n\n${list}\n` } };
  }
  const layout = document.body.trim() ? undefined : site.readLayout(facts.data.layout);
  if (!layout || /<(html|head|body)\b/i.test(layout)) return entry;
  const listKeys = Object.keys(document.data).filter(
    (key) => Array.isArray(document.data[key]) && !/^(tags|categories)$/.test(key),
  );
  const tags =
    layout
      .match(/\{%[\s\S]*?%\}/g)
      ?.join('')
      .toLowerCase() ?? '';
  const printsData =
    /\b(in\s+site\.data\.|=\s*site\.data\.(?!ui|locale))/.test(tags) ||
    listKeys.some((key) => tags.includes(`page.${key}`));
  if (!printsData || !/\{%-?\s*for\b/.test(tags) || /site\.(posts|tags|categories)|paginator/.test(tags)) return entry;
  return { ...entry, document: { ...document, isHtml: true, body: layout.replace(THEME_PART, '') } };
}
