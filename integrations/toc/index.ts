import { definePlugin, escapeHtml, inLanguage, type Page, type Post, type Tools } from '../../src/index.ts';

// The bundled `toc` plugin. It puts a table of contents above a post or page that has enough headings, or whose front
// matter has `toc: true`.

interface Options {
  /** The number of heading levels to list. */
  depth: number;
  /** The fewest headings for which a table is added automatically. With `false`, only front matter adds one. */
  from: number | false;
  title?: string;
}

interface Heading {
  level: number;
  /** The HTML of a link to the heading. */
  html: string;
}

const TITLES = {
  en: 'Contents',
  ar: 'المحتويات',
  de: 'Inhalt',
  es: 'Contenido',
  fr: 'Sommaire',
  he: 'תוכן העניינים',
  it: 'Indice',
  ja: '目次',
  pt: 'Sumário',
  ru: 'Содержание',
  zh: '目录',
  'zh-Hant': '目錄',
};

/**
 * Captures a heading's level, and from its anchor link the URL and the plain text, which are both escaped already. A
 * heading with the class `no_toc` is not matched.
 */
const HEADING =
  /<h([1-6])\b(?![^>]* class="[^"]*\bno_toc\b)(?:(?!<\/h\1>).)*?<a class="anchor" href="([^"]*)" aria-label="([^"]*)">/gs;

/** Returns the headings of the top `depth` levels that occur in the HTML. */
function extractHeadings(html: string, depth: number): Heading[] {
  const headings = [...html.matchAll(HEADING)].map(([, level, href, title]) => ({
    level: Number(level),
    html: `<a href="${href}">${title}</a>`,
  }));
  const levels = [...new Set(headings.map(({ level }) => level))].sort().slice(0, depth);
  return headings.filter(({ level }) => levels.includes(level));
}

/** Renders headings as nested ordered lists. */
function renderList(headings: Heading[]): string {
  const sections: { heading: Heading; subheadings: Heading[] }[] = [];
  for (const heading of headings) {
    const current = sections.at(-1);
    if (current && heading.level > current.heading.level) current.subheadings.push(heading);
    else sections.push({ heading, subheadings: [] });
  }
  const items = sections.map(({ heading, subheadings }) => `<li>${heading.html}${renderList(subheadings)}</li>`);
  return items.length > 0 ? `<ol>${items.join('')}</ol>` : '';
}

/** Renders the table of contents of a post or page, or returns an empty string if it should have none. */
function renderToc({ post, page }: { post?: Post; page?: Page }, { options, lang }: Tools<Options>): string {
  const entry = post ?? page;
  // A text with kramdown's `{:toc}` has its own table.
  if (!entry || /<[ou]l [^>]*\bdata-toc=/.test(entry.body.html)) return '';
  const headings = extractHeadings(entry.body.html, options.depth);
  const hasEnoughHeadings = options.from !== false && headings.length >= options.from;
  // `extra.toc` is the front matter's `toc` key.
  const isEnabled = entry.extra.toc ?? hasEnoughHeadings;
  if (!isEnabled || headings.length === 0) return '';
  const title = escapeHtml(options.title ?? inLanguage(lang, TITLES));
  const summary = `<summary lang="${lang}">${title}</summary>`;
  return `<nav class="toc" aria-label="${title}"><details open>${summary}${renderList(headings)}</details></nav>`;
}

export default definePlugin<Options>({
  name: 'toc',
  schema: ({ z }) =>
    z.strictObject({
      depth: z.int().min(1).max(6).default(2),
      from: z.union([z.int().min(1), z.literal(false)]).default(4),
      title: z.string().optional(),
    }),
  fields: ({ z }) => ({ toc: z.boolean().optional() }),
  assets: { 'toc.css': new URL('toc.css', import.meta.url) },
  slots: {
    // The table is rendered here only to find out whether the page has one, and so needs the stylesheet.
    head: (subject, tools) => renderToc(subject, tools) && `<link rel="stylesheet" href="${tools.asset('toc.css')}">`,
    'post:header': renderToc,
    'page:header': renderToc,
  },
});
