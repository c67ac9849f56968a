import sanitizeHtml from 'sanitize-html';
import { escapeHtml } from '../../model/escape.ts';

/** Input is truncated to this many UTF-16 code units before it is sanitized. */
const MAX_INPUT_LENGTH = 50_000;
/**
 * Output needs its own limit, because each relative link grows by the length of the base URL, which can add megabytes.
 */
const MAX_OUTPUT_LENGTH = 2 * MAX_INPUT_LENGTH;
const HEADINGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'];

/**
 * Sanitizes HTML from another server for display on the site. Only text formatting and links remain, so nothing loads
 * or runs. If the result is too long, the input is halved until it fits.
 */
export function sanitizeRemoteHtml(html: string, baseUrl: string): string {
  const truncated = html.slice(0, MAX_INPUT_LENGTH);
  const clean = sanitizeHtml(truncated, {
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
  return clean.length > MAX_OUTPUT_LENGTH
    ? sanitizeRemoteHtml(truncated.slice(0, truncated.length / 2), baseUrl)
    : clean;
}

/** Converts HTML that has not been sanitized, such as an app's summary, to plain text. */
export function htmlToText(html: string): string {
  return sanitizedHtmlToText(sanitizeHtml(html, { allowedTags: ['p', 'br', 'li'], allowedAttributes: {} }));
}

/** Converts the output of `sanitizeRemoteHtml` to plain text. That output has only these four character references. */
export function sanitizedHtmlToText(html: string): string {
  // Line breaks and the ends of paragraphs and list items become newlines, and all other tags are dropped.
  const text = html.replace(/<(br|\/p|\/li)\b[^>]*>/g, '\n').replace(/<[^>]*>/g, '');
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&quot;', '"').replaceAll('&amp;', '&').trim();
}

/** Returns the link targets in the output of `sanitizeRemoteHtml`. It is not reliable on other HTML. */
export function extractSanitizedLinks(html: string): string[] {
  return [...html.matchAll(/<a href="([^"]*)"/g)].map(([, href = '']) => href.replaceAll('&amp;', '&'));
}

/** Converts plain text to an HTML paragraph, keeping its line breaks. */
export function plainTextToHtml(text: string): string {
  return text && `<p>${escapeHtml(text).replaceAll('\n', '<br>')}</p>`;
}
