import sanitizeHtml from 'sanitize-html';
import { escapeHtml } from '../../model/escape.ts';

/** In UTF-16 units, before sanitizing. */
const LONGEST_HTML = 50_000;
/** After it. Each relative link grows by the length of its base, which could make megabytes of that. */
const LONGEST_SANITIZED = 2 * LONGEST_HTML;
const HEADINGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'];

/** A stranger's HTML, fit to show on the site: text and links, with nothing that loads or runs. */
export function sanitized(html: string, baseUrl: string): string {
  const start = html.slice(0, LONGEST_HTML);
  const clean = sanitizeHtml(start, {
    allowedTags: 'p br a b strong i em u s del code pre blockquote ul ol li ruby rt rp'.split(' '),
    allowedAttributes: { a: ['href', 'rel'] },
    allowedSchemes: ['http', 'https'],
    nestingLimit: 12,
    transformTags: {
      ...Object.fromEntries([...HEADINGS, 'div'].map((name) => [name, 'p'])),
      a: (tagName, { href }) => {
        const url = href && URL.parse(href, baseUrl)?.href;
        return { tagName, attribs: url ? { href: url, rel: 'nofollow ugc noopener' } : ({} as Record<string, string>) };
      },
    },
  }).trim();
  return clean.length > LONGEST_SANITIZED ? sanitized(start.slice(0, start.length / 2), baseUrl) : clean;
}

/** Of HTML that `sanitized` gave, which has no other character references than these. */
export function textOf(html: string): string {
  const text = html.replace(/<(br|\/p|\/li)\b[^>]*>/g, '\n').replace(/<[^>]*>/g, '');
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&quot;', '"').replaceAll('&amp;', '&').trim();
}

/** Of HTML that `sanitized` gave. */
export function linksIn(html: string): string[] {
  return [...html.matchAll(/<a href="([^"]*)"/g)].map(([, href = '']) => href.replaceAll('&amp;', '&'));
}

/** Plain text as HTML, with its line breaks. */
export function htmlOfText(text: string): string {
  return text && `<p>${escapeHtml(text).replaceAll('\n', '<br>')}</p>`;
}
