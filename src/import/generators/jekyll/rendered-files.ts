import type { Problems } from '../../../model/problem.ts';
import type { LiquidSite } from '../../liquid/liquid-site.ts';
import { isHidden } from '../../plan/entry.ts';
import type { OldDocument } from '../../source/document.ts';
import { toText } from '../../source/loose-values.ts';
import { joinAddress } from '../url-patterns.ts';
import type { JekyllEntry } from './site.ts';
import { renderTemplate } from './variables.ts';

// Renders the files that Jekyll made from Liquid and that are no page of the theme: a `robots.txt` or a script with
// front matter, and a page that is a whole HTML document. They are served as they were.

/** Matches a use of the site's lists, which would stop growing in a file that is rendered once. */
const SITE_LIST = /\{%[^%]*\bsite\.(posts|pages|html_pages|documents|tags|categories|collections)\b/;

export function isWholeHtmlDocument(entry: JekyllEntry): boolean {
  const { kind, address, document } = entry;
  const isWhole = document.isHtml && /^\s*<(!doctype|html)\b/i.test(document.body) && !SITE_LIST.test(document.body);
  return isWhole && kind === 'page' && address !== '/' && !isHidden(entry);
}

/**
 * Returns the text of each file by its address. `pages` are the whole HTML documents, and `templates` the other files.
 * An address is a URL path.
 */
export function renderFiles(
  { pages, templates }: { pages: JekyllEntry[]; templates: OldDocument[] },
  liquidSite: LiquidSite,
  problems: Problems,
): Map<string, string> {
  const sources = [
    ...pages.map(({ document, address }) => ({
      document,
      // A page's address becomes a file's name: `/a/` is `/a/index.html`, and `/a` is `/a.html`.
      address: address.replace(/\/$/, '/index').replace(/(\.html?)?$/, (end) => end || '.html'),
    })),
    ...templates.map((document) => ({
      document,
      address: joinAddress(toText(document.data.permalink) ?? document.name),
    })),
  ];
  const files = new Map<string, string>();
  for (const { document, address } of sources) {
    const hasLayout = !document.isHtml && !/^(none|null|nil|compress)?$/.test(toText(document.data.layout) ?? '');
    const isLeftOut =
      SITE_LIST.test(document.body) || hasLayout || address.endsWith('/') || address.endsWith('.coffee');
    // The build copies these files unchanged, so their links must already have the site's base path.
    const rendered = isLeftOut
      ? undefined
      : renderTemplate({ ...liquidSite, keepsBasePath: true }, document, address, document.body);
    if (rendered?.isExact) files.set(address, rendered.text);
    else {
      const cause = 'Jekyll made a file from this template, which is left out.';
      problems.warn({ file: document.file }, cause, 'If the site needs it, copy it from _site/ to public/.');
    }
  }
  return files;
}
