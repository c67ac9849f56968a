import { removeBlankLines } from '../../convert/html-block.ts';
import { toText } from '../../source/loose-values.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';

// Some pages of a Jekyll site have their words in their front matter or in `_data`, and a layout that prints them, such
// as a list of talks. This module moves that part of the layout into the page's body, where it is converted.

/** Matches what Tentpost's theme shows in its own way: the heading with its description, and styles. */
const THEME_PART = /<(header|h1|style)\b[\s\S]*?<\/\1>|\{\{\s*content\s*\}\}/g;

/**
 * Returns the entry with its layout's loops in its body, or unchanged if the layout printed none of the page's words.
 * `facts.data` is the front matter with the config's `defaults`.
 */
export function inlineLayout(site: JekyllSite, entry: JekyllEntry): JekyllEntry {
  const { document, facts, kind } = entry;
  if (kind !== 'page') return entry;
  const collection = facts.data.layout === 'collection' ? toText(facts.data.collection) : undefined;
  if (collection && /^[\w-]+$/.test(collection)) {
    // This is what the layout of that name does in Minimal Mistakes.
    const list = `{% for post in site['${collection}'] %}{% include archive-single.html %}{% endfor %}`;
    return { ...entry, document: { ...document, body: `${document.body}\n\n${list}\n` } };
  }
  const layout = site.readLayout(facts.data.layout);
  if (!layout || /<(html|head|body)\b/i.test(layout)) return entry;
  const listKeys = Object.keys(document.data).filter(
    (key) => Array.isArray(document.data[key]) && !/^(tags|categories)$/.test(key),
  );
  const tags =
    layout
      .match(/\{%[\s\S]*?%\}/g)
      ?.join('')
      .toLowerCase() ?? '';
  const hasText = document.body.replace(/<!--[\s\S]*?-->/g, '').trim() !== '';
  const printsOwnList = listKeys.some((key) => tags.includes(`page.${key}`));
  // Around a text, a loop over the site's data is more likely the theme's, such as a sidebar.
  // Data whose name starts with `ui` or `locale` holds the theme's labels, and does not count.
  const printsData = !hasText && /(\bin\s+|=\s*)site\.data\.(?!ui|locale)/.test(tags);
  const listsPosts = /site\.(posts|tags|categories)|paginator/.test(tags);
  if (!(printsOwnList || printsData) || !/\{%-?\s*for\b/.test(tags) || listsPosts) return entry;
  const printed = layout.replace(THEME_PART, '');
  // A blank line would end the HTML block in Markdown.
  const body = hasText ? `${document.body}\n\n<div>\n${removeBlankLines(printed)}\n</div>\n` : printed;
  return { ...entry, document: { ...document, isHtml: document.isHtml || !hasText, body } };
}
